"""An I²C bus at 5 MHz, a byte at a time.

A word is one byte's nine clocks. The bus is open drain: the master and each chip give the levels
that they drive, with 1 for released, and the bus is the AND of them all.

    bits 11 up   the tick, within the block, on which its cycle starts
    bit 10       a STOP follows
    bit 9        a START comes first
    bits 8 to 1  the byte, most significant bit first
    bit 0        the acknowledge clock: 0 is acknowledged
"""

from collections.abc import Iterator, Sequence

import numpy as np

from headset_core.wires.logic import TICK_NS, Bus, Change

NOT_ACKNOWLEDGED, START, STOP, TICK_SHIFT = 1, 1 << 9, 1 << 10, 11
RELEASED_BYTE = 0xFF << 1

_QUARTER_NS = 50
_SCL, _SDA = 0, 1


def write(address: int, data: Sequence[int], stop: bool = True) -> list[int]:
    words = [byte << 1 | NOT_ACKNOWLEDGED for byte in (address << 1, *data)]
    words[0] |= START
    words[-1] |= STOP * stop
    return words


def read(address: int, count: int) -> list[int]:
    """The master acknowledges every byte but the last."""
    header = START | (address << 1 | 1) << 1 | NOT_ACKNOWLEDGED
    return [header, *[RELEASED_BYTE] * (count - 1), STOP | RELEASED_BYTE | NOT_ACKNOWLEDGED]


def _changes(data: bytes) -> Iterator[Change]:
    now_ns = 0
    for word in np.frombuffer(data, np.int32).tolist():
        now_ns = max(now_ns, (word >> TICK_SHIFT) * TICK_NS)
        # Each clock is four quarters, and data may move only while SCL is low.
        quarters = [(_SDA, 1), (_SCL, 1), (_SDA, 0), (_SCL, 0)] if word & START else []
        for bit in range(8, -1, -1):
            quarters += [(_SDA, word >> bit & 1), (_SCL, 1), (_SCL, 1), (_SCL, 0)]
        if word & STOP:
            quarters += [(_SDA, 0), (_SCL, 1), (_SDA, 1), (_SDA, 1)]
        for line, level in quarters:
            now_ns += _QUARTER_NS
            yield now_ns, line, level


BUS = Bus({"scl": 1, "sda": 1}, _changes)
