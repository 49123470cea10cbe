"""Plot ecg_emg_eog.toml. Usage: python plot_ecg_emg_eog.py [exg.png]"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import eegtwin

recording = eegtwin.render(Path(__file__).with_name("ecg_emg_eog.toml"), seconds=9)
time_s = np.arange(recording.sample_count) / recording.sample_rate_hz

figure = Figure(figsize=(9, 5), layout="constrained")
rows = zip(("ECG", "EMG", "EOG"), recording.channels, recording.eeg_uv, strict=True)
for axes, (name, site, signal_uv) in zip(figure.subplots(3, sharex=True), rows, strict=True):
    axes.plot(time_s, signal_uv, linewidth=0.7)
    axes.set_ylabel(f"{name} at {site} (µV)")
    print(f"{name}: peak {signal_uv.max():.0f} uV at {time_s[signal_uv.argmax()]:.1f} s")
axes.set_xlabel("time (s)")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "exg.png")
