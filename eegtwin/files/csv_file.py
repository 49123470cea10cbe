"""CSV: a time column, the signals, and a column of annotations."""

import csv
import io
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eegtwin.files.layout import Annotation, Layout

_FORMULA_STARTS = ("=", "+", "-", "@")


class CsvWriter:
    def __init__(self, path: Path, layout: Layout) -> None:
        self._rate_hz = layout.montage.sample_rate_hz
        self._written = 0
        labels = [signal.label for signal in layout.signals()]
        self._numbers = ",".join(["%.4f"] * (1 + len(labels)))
        self._file = path.open("wb")
        self._append(",".join(["time_s", *labels, "annotation"]) + "\n")

    def write(self, signals: NDArray[np.float32], annotations: Sequence[Annotation]) -> None:
        texts = defaultdict(list)
        for note in annotations:
            length = f" ({note.duration_s:g} s)" if note.duration_s else ""
            texts[note.sample].append(note.text + length)
        lines = []
        for sample, values in enumerate(signals.T.tolist(), self._written):
            cell = text_cell(" | ".join(texts[sample])) if sample in texts else ""
            lines.append(f"{self._numbers % (sample / self._rate_hz, *values)},{cell}\n")
        self._append("".join(lines))
        self._written += len(lines)

    def close(self) -> None:
        self._file.close()

    def _append(self, text: str) -> None:
        self._file.write(text.encode())
        self._file.flush()


def text_cell(text: str) -> str:
    """Quoted as need be, and never something that a spreadsheet would run."""
    if text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    cell = io.StringIO()
    csv.writer(cell, quoting=csv.QUOTE_ALL, lineterminator="").writerow([text])
    return cell.getvalue()
