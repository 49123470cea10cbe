"""Render the four-channel headset, and let MNE find the alpha rhythm when the eyes close."""

from pathlib import Path

import eegtwin

recording = eegtwin.render(Path(__file__).with_name("four_channel_headset.toml"), seconds=20)
raw = recording.to_mne()


def alpha_power(start_s: float) -> list[float]:
    spectrum = raw.compute_psd(tmin=start_s, tmax=start_s + 8, fmin=8, fmax=12, verbose="error")
    return list(spectrum.get_data().sum(axis=1))


for site, opened, closed in zip(recording.channels, alpha_power(1), alpha_power(11), strict=True):
    print(f"{site}: {closed / opened:.1f} times the alpha power with the eyes closed")
