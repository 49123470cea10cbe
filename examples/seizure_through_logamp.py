"""A seizure through the logarithmic amplifier, and through the same chip made linear."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import eegtwin

DELAY_SAMPLES = 20  # of the converter's low-pass
SCENARIO = {
    "headset": "logamp",
    "channels": ["Fz"],
    "events": [{"at_s": 1, "kind": "seizure", "duration_s": 3}],
}

figure, plots = plt.subplots(2, sharex=True, sharey=True, figsize=(9, 5), layout="constrained")
# At the widest tail current no stage limits on EEG. The small-signal gain is the same.
for axes, (name, limiting_uv) in zip(
    plots, [("linear", 1_040_000), ("logarithmic", 140)], strict=True
):
    recording = eegtwin.render({**SCENARIO, "chip": {"limiting_uv": limiting_uv}}, seconds=5)
    assert recording.truth_uv is not None
    read_uv, true_uv = recording.eeg_uv[0, DELAY_SAMPLES:], recording.truth_uv[0, :-DELAY_SAMPLES]
    clipped = np.mean(recording.flags[0, 1000:4000] & eegtwin.Flag.SATURATED.value)
    wrong = np.std(read_uv - true_uv) / np.std(true_uv)
    print(f"{name}: {clipped:.0%} of the seizure clipped, {wrong:.1%} RMS error")
    time_s = np.arange(len(read_uv)) / recording.sample_rate_hz
    axes.plot(time_s, true_uv, color="0.8", linewidth=3, label="on the scalp")
    axes.plot(time_s, read_uv, linewidth=1, label="as read")
    axes.set(title=name, ylabel="Fz (µV)")
plots[0].legend(loc="upper right")
plots[1].set_xlabel("time (s)")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "seizure.png")
