"""Frames of the ideal recorder that stands behind an all-analog headset.

Each input gives a big-endian 32-bit word for each sample: a signed 24-bit code, then a status byte.
"""

import numpy as np

from headset_core.arrays import Bools, Codes, Floats

FULL_SCALE_V = 2.5
VOLTS_PER_CODE = FULL_SCALE_V / 2**23


def pack(held_v: Floats, busy: Bools) -> bytes:
    """`held_v` is samples × inputs; `busy` marks the inputs whose chip is calibrating."""
    codes = np.rint(held_v / VOLTS_PER_CODE).clip(-(2**23), 2**23 - 1).astype(np.int32)
    return bytes((codes << 8 | busy).astype(">i4").tobytes())


def unpack(payload: bytes, inputs: int) -> tuple[Codes, Bools]:
    """Codes and busy marks, as inputs × samples."""
    words = np.ascontiguousarray(np.frombuffer(payload, ">i4").reshape(-1, inputs).T, np.int32)
    return words >> 8, words & 1 != 0


def to_volts(codes: Codes) -> Floats:
    return np.asarray(codes * VOLTS_PER_CODE)
