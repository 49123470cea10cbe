"""MNE's objects, and its FIF files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eegtwin.files.edf import BdfWriter
from eegtwin.files.layout import Annotation, Layout, Montage
from headset_core import sites
from headset_core.extras import require

_HEAD_RADIUS_M = 0.095


def to_raw(montage: Montage, eeg_uv: NDArray[np.float32], notes: Sequence[Annotation]) -> Any:
    mne = require("mne", "mne", "to_mne()")
    info = mne.create_info(list(montage.channels), montage.sample_rate_hz, "eeg")
    raw = mne.io.RawArray(eeg_uv.astype(float) * 1e-6, info, verbose="error")
    onsets_s = [note.sample / montage.sample_rate_hz for note in notes]
    annotations = mne.Annotations(onsets_s, [n.duration_s for n in notes], [n.text for n in notes])
    raw.set_annotations(annotations, emit_warning=False)
    return raw.set_montage(_positions(mne, montage))


def _positions(mne: Any, montage: Montage) -> Any:
    def at(site: str) -> object:
        # MNE's head frame has the nasion and the ears at height 0.
        return _HEAD_RADIUS_M * (sites.position(site) - [0, 0, sites.position("Nz")[2]])

    placed = {site: at(site) for site in montage.channels}
    return mne.channels.make_dig_montage(placed, at("Nz"), at("T9"), at("T10"), coord_frame="head")


class FifWriter:
    """MNE cannot append to a FIF file. So samples go to a BDF beside it, converted at the end."""

    def __init__(self, path: Path, layout: Layout) -> None:
        self._mne = require("mne", "mne", "a .fif file")
        self._path, self._layout = path, layout
        self._partial = path.with_name(path.name + ".partial.bdf")
        self._writer = BdfWriter(self._partial, layout)
        self._samples = 0

    def write(self, signals: NDArray[np.float32], annotations: Sequence[Annotation]) -> None:
        self._writer.write(signals, annotations)
        self._samples += signals.shape[1]

    def close(self) -> None:
        self._writer.close()
        montage = self._layout.montage
        extras = [signal.label for signal in self._layout.signals()[len(montage.channels) :]]
        with self._mne.use_log_level("error"):
            raw = self._mne.io.read_raw_bdf(self._partial, misc=extras)
            raw.crop(tmax=raw.times[max(self._samples, 1) - 1])
            raw.annotations.delete(np.flatnonzero(raw.annotations.onset > raw.times[-1] + 1e-6))
            raw.set_montage(_positions(self._mne, montage))
            raw.save(self._path, overwrite=True, buffer_size_sec=1)
        self._partial.unlink()
