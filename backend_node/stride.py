"""How long a live block is, and how early it is made. Neither changes a sample.

A step costs about the same whatever its length, so long blocks save the processor. But a command
can act only after the two blocks that are under way. So blocks are long until a client causes an
event, and then for a while as short as the machine can keep up with.
"""

import math
import time

from headset_core.pace import LONGEST_BLOCK_MS, PACKET_S, Pace

_QUIET_BLOCK_S, _QUIET_LEAD_S = 0.08, 0.03
_SHORTEST_BLOCK_S = PACKET_S
_FIXED_LEAD_S = 0.015
_ALERT_FOR_S = 20.0
_HEADROOM = 1.5
_GRID_MS = round(1000 * PACKET_S)


class Stride:
    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self._alert_until_s = -math.inf
        self._step_s = _SHORTEST_BLOCK_S

    def note_event(self) -> None:
        self._alert_until_s = time.monotonic() + _ALERT_FOR_S

    def note_step(self, wall_s: float) -> None:
        self._step_s += 0.1 * (min(wall_s, _QUIET_BLOCK_S) - self._step_s)

    @property
    def lead_s(self) -> float:
        """From the start of a step to the time of the first sample that it finishes."""
        if self._pace.block_ms:
            return _FIXED_LEAD_S
        return self._step_s if self._alert else _QUIET_LEAD_S

    def block_ms(self, behind_s: float) -> int:
        """Of device time. A headset that is behind the wall clock catches up in longer blocks."""
        if self._pace.block_ms:
            return self._pace.block_ms
        wall_s = _QUIET_BLOCK_S
        if self._alert:
            wall_s = min(max(_HEADROOM * self._step_s, _SHORTEST_BLOCK_S), wall_s)
        device_ms = min(1000 * self._pace.speed * (wall_s + behind_s), LONGEST_BLOCK_MS)
        return _GRID_MS * max(1, round(device_ms / _GRID_MS))

    @property
    def _alert(self) -> bool:
        return time.monotonic() < self._alert_until_s
