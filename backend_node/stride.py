"""How long a live block is, and how early it is made. Neither changes a sample.

A step costs about the same whatever its length, so long blocks save the processor. But a command
waits for the end of the block that is made already. So a block is as long as an answer within
50 ms allows, and longer only on a machine that is too slow or too busy for that.
"""

from headset_core.pace import LONGEST_BLOCK_MS, PACKET_S, Pace

_USUAL_BLOCK_S = 0.03
_USUAL_LEAD_S = 0.017
_SLOWEST_STEP_S = 0.08  # one that took longer was held up, which says nothing of the next
_BLOCK_PER_STEP, _LEAD_PER_STEP = 2.5, 1.5
_GRID_MS = round(1000 * PACKET_S)


class Stride:
    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self._step_s = 0.0

    def note_step(self, wall_s: float) -> None:
        self._step_s += 0.05 * (min(wall_s, _SLOWEST_STEP_S) - self._step_s)

    @property
    def lead_s(self) -> float:
        """From the start of a step to the time of its first sample, which is due a packet later."""
        return max(_USUAL_LEAD_S, _LEAD_PER_STEP * self._step_s) - PACKET_S / self._pace.speed

    def block_ms(self, behind_s: float) -> int:
        """Of device time. A headset that is behind the wall clock catches up in longer blocks."""
        if self._pace.block_ms:
            return self._pace.block_ms
        wall_s = max(_USUAL_BLOCK_S, _BLOCK_PER_STEP * self._step_s) + behind_s
        device_ms = min(1000 * self._pace.speed * wall_s, LONGEST_BLOCK_MS)
        return _GRID_MS * max(1, int(device_ms // _GRID_MS))
