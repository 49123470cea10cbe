"""Common-mode rejection, and the input impedance that it rests on."""

import math
from collections.abc import Sequence

import numpy as np

from eegtwin.bench.instruments import Complexes, band_power, decibels, phasors, power_density
from eegtwin.bench.lab import CHANNELS, REFERENCE, Lab, Table, tone
from eegtwin.bench.measure.transfer import response
from headset_core.arrays import Floats

_COMMON_MODE_UV = 50_000.0  # 100 mVpp
_TEST_RESISTOR_OHM = 500e6
_SETTLE_S = 0.25


def cmrr_db(lab: Lab, frequency_hz: float = 50.0, headsets: int = 16) -> float:
    """The median over four separate pairs of electrodes on each of so many headsets."""
    leaks = []
    for number in range(headsets):
        channels = _leak(lab.other_die(number), [frequency_hz])[0]
        leaks += list(channels[0::2] - channels[1::2])
    passed = response(lab, [frequency_hz])[0]
    return float(np.median(decibels(passed) - decibels(np.array(leaks))))


def cmrr_against_frequency_db(
    lab: Lab, frequencies_hz: Sequence[float], contacts: Sequence[Table] = ()
) -> Floats:
    """Frequencies × channels, on one headset. The tones share the 100 mVpp between them."""
    leak = _leak(lab.without_injection(), frequencies_hz, contacts)
    return decibels(response(lab, frequencies_hz))[:, None] - decibels(leak)


def cmrr_against_mismatch_db(lab: Lab, mismatches_ohm: Sequence[float]) -> Floats:
    """At 50 Hz, with a resistor before the channel's electrode: the median of eight channels."""
    runs = (
        cmrr_against_frequency_db(lab, [50.0], [{"series_ohm": ohm}] * len(CHANNELS))
        for ohm in mismatches_ohm
    )
    return np.array([np.median(run) for run in runs])


def cmrr_with_mismatch_db(lab: Lab, mismatch_ohm: float) -> float:
    return float(cmrr_against_mismatch_db(lab, [mismatch_ohm])[0])


def mains_uv(lab: Lab) -> float:
    """The hum's peak, with the scenario's own mains and contacts: the RMS of the channels."""
    hum = lab.run_as_worn(8, mains=True).eeg_uv
    line_hz = lab.scenario.mains.frequency_hz
    return math.sqrt(2 * band_power(*power_density(hum, lab.rate_hz, 4), line_hz - 1, line_hz + 1))


def input_impedances_ohm(lab: Lab, frequencies_hz: Sequence[float]) -> Floats:
    """From how much of a tone is lost across a known resistor. Up to eight frequencies."""
    lab = lab.without_injection()
    tones = [tone(site, hz, 100) for site, hz in zip(CHANNELS, frequencies_hz, strict=False)]

    def read(contacts: Sequence[Table]) -> Complexes:
        eeg_uv = lab.run(12, tones, contacts).eeg_uv[: len(tones)]
        return np.diagonal(phasors(eeg_uv, lab.rate_hz, frequencies_hz, 2))

    divided = read([{"series_ohm": _TEST_RESISTOR_OHM}] * len(tones)) / read(())
    return np.asarray(np.abs(_TEST_RESISTOR_OHM * divided / (1 - divided)), float)


def input_impedance_mohm(lab: Lab, frequency_hz: float) -> float:
    return float(input_impedances_ohm(lab, [frequency_hz])[0] / 1e6)


def _leak(lab: Lab, frequencies_hz: Sequence[float], contacts: Sequence[Table] = ()) -> Complexes:
    """Frequencies × channels: the share of a common-mode tone that each channel reads."""
    each_uv = _COMMON_MODE_UV / len(frequencies_hz)
    tones = [tone(site, hz, each_uv) for site in (*CHANNELS, REFERENCE) for hz in frequencies_hz]
    # A low tone upsets the servos as it starts, and several tones each have less height.
    settle_s = 10 if min(frequencies_hz) < 10 else _SETTLE_S
    eeg_uv = lab.run(settle_s + 2 * len(frequencies_hz) - 1, tones, contacts).eeg_uv
    return phasors(eeg_uv, lab.rate_hz, frequencies_hz, settle_s) / each_uv
