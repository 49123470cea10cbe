"""Why electrodes are made active: the two comparisons of Xu 2011, section III-B.

Usage: python active_against_passive.py [comparison.png]
"""

import sys
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy import signal

import eegtwin

SITES = ["O1", "O2", "C3", "C4", "Fp1", "Fp2", "Cz"]
RESISTORS_OHM = np.geomspace(1e3, 1e6, 7)


def spectrum_uv(headset: str, ohm: float, events: list[dict[str, Any]]) -> tuple[Any, Any]:
    """Each channel's peak amplitudes, with a resistor in place of every contact."""
    scenario = {
        "headset": headset,
        "channels": SITES[:-1],
        "reference": SITES[-1],
        "subject": {"source": "silence"},
        "contact": {"kind": "short", **{site: {"series_ohm": float(ohm)} for site in SITES}},
        "events": events,
    }
    eeg_uv = eegtwin.render(scenario, seconds=6).eeg_uv
    frequencies_hz, power = signal.welch(eeg_uv, 1000, nperseg=2000, scaling="spectrum")
    return frequencies_hz, np.sqrt(2 * power)


figure = Figure(figsize=(10, 4), layout="constrained")
shaking, humming = figure.subplots(1, 2)
for headset, label in (("passive", "passive"), ("cmfb", "active")):
    vibration = {"kind": "cable_vibration", "site": "O1", "duration_s": 10}
    frequencies_hz, (peaks_uv, *_) = spectrum_uv(headset, 1e6, [vibration])
    shaking.semilogy(frequencies_hz[2:61], peaks_uv[2:61], label=label)
    assert frequencies_hz[100] == 50
    hums_uv = [spectrum_uv(headset, ohm, [])[1][:, 100].mean() for ohm in RESISTORS_OHM]
    humming.loglog(RESISTORS_OHM, hums_uv, ".-", label=label)
    at_10_hz_uv = peaks_uv[frequencies_hz == 10][0]
    print(f"{label}: vibration {at_10_hz_uv:.2f} uV, hum {hums_uv[-1]:.2f} uV behind 1 Mohm")
shaking.set(title="A cable shaken at 10 Hz, behind 1 MΩ", xlabel="frequency (Hz)", ylabel="µV")
humming.set(title="Hum at 50 Hz", xlabel="contact resistance (Ω)", ylabel="µV")
shaking.legend()
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "comparison.png")
