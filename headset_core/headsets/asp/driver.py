"""The host's side of the `asp` headset: SPI frames to microvolts, ohms and flags."""

import math

import numpy as np

from headset_core.arrays import Bools, Floats
from headset_core.headsets.asp.settings import (
    ADC_BITS,
    CHANNELS_PER_DIE,
    PATHS,
    PGA_SWING_V,
    SUPPLY_V,
    AspSettings,
    dies_for,
)
from headset_core.headsets.datasheet import ChipSettings, Readings
from headset_core.wires import spi

# Square-wave demodulation reads a resistor as I·R. A capacitor turns the current into a triangle,
# whose rectified mean is I/(8fC): π/4 of I times its reactance.
QUADRATURE_READING = math.pi / 4

_LIMIT_V = 0.98 * PGA_SWING_V  # the low-pass rounds off a clipped peak
_HUM_PERIOD_S = 0.025
_DEBOUNCE_S = 0.05


class AspDriver:
    def __init__(self, channels: int, sample_rate_hz: int) -> None:
        self._channels = channels
        hum_period, debounce = (round(s * sample_rate_hz) for s in (_HUM_PERIOD_S, _DEBOUNCE_S))
        self._top = _Window(channels, hum_period, at_start=False)
        self._bottom = _Window(channels, hum_period, at_start=False)
        self._contact = _Window(channels, debounce, at_start=True)

    def decode(self, payload: bytes, settings: ChipSettings) -> Readings:
        assert isinstance(settings, AspSettings)
        dies = dies_for(self._channels)
        by_channel = spi.unpack(payload, dies).reshape(-1, dies * CHANNELS_PER_DIE, len(PATHS))
        codes = np.ascontiguousarray(by_channel[:, : self._channels].T)
        eeg_v, in_phase_v, quadrature_v = (codes - 2 ** (ADC_BITS - 1)) * (SUPPLY_V / 2**ADC_BITS)
        gain = settings.electrode_gain * settings.backend_gain
        current_a = settings.impedance_current_na * 1e-9
        ohm_per_v = 1 / (gain * current_a) if current_a else 0.0
        # The injected tone passes the EEG path's PGA too, and clips there unseen behind the
        # low-pass. Its peak is the square wave's height plus twice the triangle's mean.
        peak_v = np.abs(eeg_v) + np.abs(in_phase_v) + 2 * np.abs(quadrature_v)
        return Readings(
            codes=codes,
            eeg_uv=eeg_v * (1e6 / gain),
            impedance_ohm=(in_phase_v + quadrature_v * (1j / QUADRATURE_READING)) * ohm_per_v,
            saturated=peak_v >= _LIMIT_V,
            lead_off=self._lead_off(eeg_v, in_phase_v, quadrature_v),
        )

    def _lead_off(self, eeg_v: Floats, in_phase_v: Floats, quadrature_v: Floats) -> Bools:
        """An open input reads past the impedance range, or hums from one limit to the other."""
        over_range = np.maximum(np.abs(in_phase_v), np.abs(quadrature_v)) >= _LIMIT_V
        humming = self._top.lately(eeg_v >= _LIMIT_V) & self._bottom.lately(eeg_v <= -_LIMIT_V)
        return ~self._contact.lately(~(over_range | humming))


class _Window:
    """For each channel, whether a condition held within the last so many samples, across blocks."""

    def __init__(self, channels: int, samples: int, at_start: bool) -> None:
        self._samples = samples
        self._before_block = np.full((channels, samples - 1), at_start)

    def lately(self, holds: Bools) -> Bools:
        joined = np.hstack([self._before_block, holds])
        self._before_block = joined[:, 1 - self._samples :]
        if holds.all() or not joined.any():
            return holds
        count = np.pad(joined, ((0, 0), (1, 0))).cumsum(axis=1)
        return np.asarray(count[:, self._samples :] > count[:, : -self._samples])
