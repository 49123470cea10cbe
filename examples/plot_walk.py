"""Plot walk.toml: the picture in docs/scenario.md. Usage: python plot_walk.py [walk.png]"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import eegtwin

SPACING_UV = 200

recording = eegtwin.render(Path(__file__).with_name("walk.toml"), seconds=20)
time_s = np.arange(recording.sample_count) / recording.sample_rate_hz
baselines_uv = -SPACING_UV * np.arange(len(recording.channels))

figure = Figure(figsize=(11, 4.2), layout="constrained")
axes = figure.add_subplot(xlabel=f"time (s); traces are {SPACING_UV} µV apart", xlim=(0, 20))
for eeg_uv, flags, baseline_uv in zip(recording.eeg_uv, recording.flags, baselines_uv, strict=True):
    for shown, colour in ((flags == 0, "#1f3a5f"), (flags != 0, "#d1495b")):
        trace_uv = np.where(shown, eeg_uv.clip(-0.7 * SPACING_UV, 0.7 * SPACING_UV), np.nan)
        axes.plot(time_s, baseline_uv + trace_uv, color=colour, linewidth=0.5)
for marker in recording.markers:
    at_s = marker.sample / recording.sample_rate_hz
    axes.axvline(at_s, color="0.75", linewidth=0.8, zorder=0)
    axes.text(at_s, 1.01, marker.text, transform=axes.get_xaxis_transform(), fontsize="small")
axes.set_yticks(baselines_uv, recording.channels)
axes.spines[["top", "right"]].set_visible(False)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "walk.png", dpi=110)
print(f"{np.mean(recording.flags != 0):.1%} of the samples are flagged, and drawn in red")
