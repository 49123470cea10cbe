"""Noise as a pure function of a stream's key and the tick.

With no generator to advance, a sample cannot depend on where blocks are cut or on which process
computes it.
"""

import math

import numpy as np

from headset_core.kernel import inlined
from headset_core.timebase import BEAT_HZ, TICK_HZ, TICKS_PER_MS

BOLTZMANN_J_PER_K = 1.380649e-23
ELECTRON_CHARGE_C = 1.602177e-19
TEMPERATURE_K = 298.0
THERMAL_ENERGY_J = BOLTZMANN_J_PER_K * TEMPERATURE_K

# A one-sided white density times these is the RMS of one draw a tick, or one draw a beat.
ROOT_BANDWIDTH = math.sqrt(TICK_HZ / 2)
ROOT_BEAT_BANDWIDTH = math.sqrt(BEAT_HZ / 2)

_FLICKER_OCTAVES = 15  # down from 1 kHz to 0.06 Hz


@inlined
def unit_noise(key: int, index: int) -> float:
    """Draw number `index` of stream `key`: zero mean, unit variance, triangular.

    The bits come from the SplitMix64 hash (Steele, Lea and Flood 2014). Every use is low-pass
    filtered over dozens of draws, which makes it Gaussian at a fraction of the cost.
    """
    bits = np.uint64(key) + np.uint64(index) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    difference = np.int64(bits >> np.uint64(32)) - np.int64(bits & np.uint64(0xFFFFFFFF))
    return float(difference) * (math.sqrt(6) / 2**32)


@inlined
def flicker_noise(key: int, tick: int) -> float:
    """Noise whose one-sided power density is 1/f: one held draw for each octave (Voss)."""
    millisecond = tick // TICKS_PER_MS
    total = 0.0
    for octave in range(_FLICKER_OCTAVES):
        total += unit_noise(key, (millisecond >> octave) * _FLICKER_OCTAVES + octave)
    return total * math.sqrt(math.log(2))
