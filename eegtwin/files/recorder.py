"""Gathers blocks into whole seconds, and hands each to a format's writer."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from eegtwin.files.csv_file import CsvWriter
from eegtwin.files.edf import BdfWriter, EdfWriter
from eegtwin.files.fif import FifWriter
from eegtwin.files.layout import Annotation, Layout, bad_stretches
from headset_core.errors import EegtwinError, InputError
from headset_core.samples import Block


class Writer(Protocol):
    """After each `write` the data is in a file that opens, even if `close` never comes."""

    def write(self, signals: NDArray[np.float32], annotations: Sequence[Annotation]) -> None:
        """One second, or less at the very end. Annotations count from the file's first sample."""

    def close(self) -> None: ...


_WRITERS: dict[str, Callable[[Path, Layout], Writer]] = {
    ".bdf": BdfWriter,
    ".edf": EdfWriter,
    ".csv": CsvWriter,
    ".fif": FifWriter,
}


def check_format(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"cannot tell the format of {path}: end it in {', '.join(_WRITERS)}")


class Recorder:
    def __init__(self, path: Path, layout: Layout) -> None:
        check_format(path)
        self._path, self._layout = path, layout
        self._rate_hz = layout.montage.sample_rate_hz
        self._signals = np.zeros((len(layout.signals()), self._rate_hz), np.float32)
        self._flags = np.zeros((len(layout.montage.channels), self._rate_hz), np.uint8)
        self._notes: list[Annotation] = []
        self._written = 0
        self.samples = 0
        """How many have been added."""
        with self._disk_errors():
            self._writer = _WRITERS[path.suffix.lower()](path, layout)

    def add(self, block: Block) -> None:
        self.add_gap(block.missed_samples, "BAD_missed")
        shift = self.samples - block.first_sample
        self._notes += [Annotation(m.sample + shift, m.duration_s, m.text) for m in block.markers]
        arrays = self._layout.arrays(block)
        for source, target in self._fill(block.sample_count):
            self._signals[:, target] = np.vstack([array[:, source] for array in arrays])
            self._flags[:, target] = block.flags[:, source]

    def add_gap(self, samples: int, text: str) -> None:
        """Zeros under an annotation, so that the file's time stays true."""
        if samples:
            self._notes.append(Annotation(self.samples, samples / self._rate_hz, text))
        for _, target in self._fill(samples):
            self._signals[:, target] = self._flags[:, target] = 0

    def close(self) -> None:
        try:
            self._flush()
        finally:
            with self._disk_errors():
                self._writer.close()

    def _fill(self, count: int) -> Iterator[tuple[slice, slice]]:
        """Which part of the input goes to which part of the present second."""
        done = 0
        while done < count:
            held = self.samples - self._written
            part = min(count - done, self._rate_hz - held)
            yield slice(done, done + part), slice(held, held + part)
            done, self.samples = done + part, self.samples + part
            if held + part == self._rate_hz:
                self._flush()

    def _flush(self) -> None:
        first, held = self._written, self.samples - self._written
        if not held:
            return
        bad = bad_stretches(self._flags[:, :held], self._layout.montage)
        due = [note for note in self._notes if note.sample < self.samples]
        due += [note._replace(sample=note.sample + first) for note in bad]
        self._notes = [note for note in self._notes if note.sample >= self.samples]
        self._written = self.samples
        with self._disk_errors():
            self._writer.write(self._signals[:, :held], sorted(due, key=lambda note: note.sample))

    @contextlib.contextmanager
    def _disk_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise EegtwinError(f"cannot write {self._path}: {error.strerror or error}") from None
