"""A four-target SSVEP experiment against a live headset, decoded by plain CCA."""

import argparse
import random

import numpy as np
from numpy.typing import NDArray

import eegtwin

TARGETS_HZ = (7.5, 12.0, 13.33, 16.0)
TRIAL_S = 3.0
SCENARIO = {"channels": ["O1", "Oz", "O2", "Pz"], "sample_rate_hz": 500}


def canonical_correlation(eeg_uv: NDArray[np.float32], rate_hz: int, target_hz: float) -> float:
    """Of the channels with sines and cosines at the target and at twice that."""
    angles = 2 * np.pi * target_hz * np.arange(eeg_uv.shape[1]) / rate_hz
    waves = np.array([wave(n * angles) for n in (1, 2) for wave in (np.sin, np.cos)])
    ours, theirs = (np.linalg.qr(rows.T - rows.mean(axis=1))[0] for rows in (eeg_uv, waves))
    return float(np.linalg.svd(ours.T @ theirs, compute_uv=False)[0])


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--strength", type=float, default=1, help="of the brain's answer; 0 is none")
arguments = parser.parse_args()

trials = random.Random(1).sample(10 * TARGETS_HZ, k=10 * len(TARGETS_HZ))
right = 0
with eegtwin.launch(SCENARIO, paused=True) as headset:
    for target_hz in trials:
        onset = headset.inject(
            "flicker", frequency_hz=target_hz, duration_s=TRIAL_S, strength=arguments.strength
        )
        headset.step(round(TRIAL_S * headset.sample_rate_hz))  # so every run has the same samples
        eeg_uv = headset.read(TRIAL_S, from_sample=onset).eeg_uv
        scores = [canonical_correlation(eeg_uv, headset.sample_rate_hz, hz) for hz in TARGETS_HZ]
        picked_hz = TARGETS_HZ[int(np.argmax(scores))]
        right += picked_hz == target_hz
        print(f"looked at {target_hz:g} Hz, picked {picked_hz:g} Hz")
print(f"{right / len(trials):.0%} right; chance is 25%")
