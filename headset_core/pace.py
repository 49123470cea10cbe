"""How a live headset runs against the wall clock. None of this changes a sample."""

import math
from dataclasses import dataclass

from headset_core.errors import InputError, quoted

PACKET_S = 0.01
HISTORY_S = 64

_SPEED_RANGE = (0.01, 1000)
_BLOCK_RANGE_MS = (1, 500)


@dataclass(frozen=True)
class Pace:
    speed: float = 1.0
    """Device seconds for each wall-clock second; infinite for as fast as possible."""
    block_ms: int = 20
    paused: bool = False

    @classmethod
    def checked(cls, speed: float | str, block_ms: int, paused: bool) -> "Pace":
        try:
            factor = math.inf if speed == "max" else float(speed)
        except ValueError:
            factor = math.nan
        slowest, fastest = _SPEED_RANGE
        if not (slowest <= factor <= fastest or factor == math.inf):
            raise InputError(
                f"speed: {quoted(speed)} is refused: use {slowest} to {fastest}, or max"
            )
        shortest, longest = _BLOCK_RANGE_MS
        if block_ms not in range(shortest, longest + 1):
            raise InputError(
                f"block_ms: {quoted(block_ms)} is refused: use {shortest} to {longest}"
            )
        return cls(factor, int(block_ms), paused)
