"""Filtered noise from many sources, mixed onto the scalp."""

import numpy as np
from scipy import signal

from headset_core.arrays import Floats, Matrix
from headset_core.circuits.noise import white_noise
from headset_core.kernel import kernel
from headset_core.seeding import stream_key
from headset_core.timebase import BEAT_HZ

CHUNK_BEATS = BEAT_HZ // 2
_RUN_IN_CHUNKS = 6
_EPOCH_CHUNKS = 240
_IMPULSE_BEATS = 20 * BEAT_HZ


def band(low_hz: float, high_hz: float) -> Floats:
    return np.asarray(signal.butter(2, [low_hz, high_hz], "bandpass", fs=BEAT_HZ, output="sos"))


def power_law(exponent: float, low_hz: float) -> Floats:
    """Power falls as 1/f^exponent above `low_hz`: a pole every two octaves, each with a zero."""
    poles = -2 * np.pi * low_hz * 4.0 ** np.arange(5)
    zeros = poles[:-1] * 2**exponent
    return np.asarray(signal.zpk2sos(*signal.bilinear_zpk(zeros, poles, 1, BEAT_HZ)))


class Rhythm:
    """Independent sources of unit variance and one spectrum, seen through `gains` (rows × sources).

    Noise is drawn in chunks on a fixed grid, whatever the headset's block size. The filter starts
    afresh at each epoch, after a run-in that hides the seam. So a subject that restarts reaches the
    very same state by working through one epoch at most.
    """

    def __init__(self, seed: int, name: str, spectrum: Floats, gains: Floats) -> None:
        self._key, self._spectrum = stream_key(seed, "subject", name), spectrum
        impulse_response = signal.sosfilt(spectrum, signal.unit_impulse(_IMPULSE_BEATS))
        self._gains = np.ascontiguousarray(gains / np.sqrt(np.square(impulse_response).sum()))
        self._memory = np.zeros((len(spectrum), len(gains), 2))
        self._next_chunk: int | None = None

    def chunk(self, number: int) -> Floats:
        """Rows × beats."""
        epoch_start = number - (number + _RUN_IN_CHUNKS) % _EPOCH_CHUNKS
        if number != self._next_chunk or number == epoch_start:
            self._memory = np.zeros_like(self._memory)
            for earlier in range(epoch_start - _RUN_IN_CHUNKS, number):
                self._filtered(earlier)
        self._next_chunk = number + 1
        return self._filtered(number)

    def _filtered(self, number: int) -> Floats:
        # Mixing and filtering commute, and there are fewer rows than sources.
        mixed = _mixed_noise(self._gains, self._key, number)
        filtered, self._memory = signal.sosfilt(self._spectrum, mixed, zi=self._memory)
        return filtered


@kernel
def _mixed_noise(gains: Matrix, key: int, chunk: int) -> Matrix:
    """Summed in one fixed order. BLAS might choose another in each process."""
    rows, sources = gains.shape
    mixed = np.zeros((rows, CHUNK_BEATS))
    for source in range(sources):
        noise = white_noise(key, (chunk * sources + source) * CHUNK_BEATS, CHUNK_BEATS)
        for row in range(rows):
            gain = gains[row, source]
            for beat in range(CHUNK_BEATS):
                mixed[row, beat] += gain * noise[beat]
    return mixed
