"""What one lifted electrode does to the hum on all the others, with feedback and with feed-forward.

Usage: python cmfb_against_cmff.py [lead_off.png]
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import eegtwin

SECONDS, LIFT_AT_S = 16, 6

figure = Figure(figsize=(7, 4), layout="constrained")
axes = figure.add_subplot(xlabel="time (s)", ylabel="hum on the other channels (µV)")
for headset, label in (("cmfb", "CMFB"), ("asp", "CMFF")):
    scenario = {
        "headset": headset,
        "subject": {"source": "silence"},
        "contact": {"kind": "short"},  # so that only the chips' mismatch lets hum in
        "events": [{"at_s": LIFT_AT_S, "kind": "lead_off", "site": "Fp1"}],
    }
    others_uv = eegtwin.render(scenario, SECONDS).eeg_uv[1:].reshape(-1, SECONDS, 1000)
    peaks_uv = 2 * np.abs(np.fft.rfft(others_uv * np.hanning(1000))[:, :, 50]) / 500
    hum_uv = np.sqrt(np.mean(peaks_uv**2, axis=0))
    axes.plot(np.arange(SECONDS) + 0.5, hum_uv, ".-", label=f"{label} ({headset})")
    print(f"{label}: {hum_uv[-5:].mean() / hum_uv[:5].mean():.1f} times the hum")
axes.axvline(LIFT_AT_S, color="0.7", label="Fp1 lifts")
axes.set_ylim(0)
axes.legend()
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "lead_off.png")
