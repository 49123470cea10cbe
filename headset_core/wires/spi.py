"""The SPI frames that carry ADC codes from a back-end die to the host.

The thesis names SPI but gives no format, so this one is eegtwin's own. A die sends one frame
for each sample, as big-endian 16-bit words:

    header   0xA in the top four bits, then the low 12 bits of the sample counter
    24 codes the slot's number modulo 16 in the top four bits, then the 12-bit code
"""

import numpy as np

from headset_core.arrays import Codes

SLOTS = 24
_CODE_BITS = 12
_CODE_MASK = (1 << _CODE_BITS) - 1
_TAGS = np.array([0xA, *(slot % 16 for slot in range(SLOTS))], np.int32)


def pack(codes: Codes, first_sample: int) -> bytes:
    """Frames in the order sent, from codes shaped samples × dies × slots."""
    samples, dies, _ = codes.shape
    words = np.empty((samples, dies, 1 + SLOTS), np.int32)
    words[:, :, 0] = np.arange(first_sample, first_sample + samples)[:, None] & _CODE_MASK
    words[:, :, 1:] = codes
    words |= _TAGS << _CODE_BITS
    return words.astype(">u2").tobytes()


def unpack(payload: bytes, dies: int) -> Codes:
    """The inverse of `pack`. Raises ValueError for anything but whole, aligned frames."""
    words = np.frombuffer(payload, ">u2").astype(np.int32).reshape(-1, dies, 1 + SLOTS)
    if (words >> _CODE_BITS != _TAGS).any():
        raise ValueError("SPI frames are out of step")
    return words[:, :, 1:] & _CODE_MASK
