"""EDF+ and BDF+.

edfio makes the header. It writes only whole files, and pyEDFlib keeps annotations back until it
closes, so records are appended here: that way memory is flat and a killed writer loses nothing.
"""

import datetime
import math
import warnings
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import edfio
import numpy as np
from numpy.typing import NDArray

from eegtwin.files.layout import MICROVOLTS, OHMS, Annotation, Layout
from headset_core.errors import InputError

_RECORD_COUNT_FIELD = slice(236, 244)
_ANNOTATION_ROOM_BYTES = 1024  # enough for the longest marker
_MOST_RECORDS_A_SECOND = 100
_PADDING = "BAD_padding"


class EdfWriter:
    _file_class: ClassVar[Any] = edfio.Edf
    _signal_class: ClassVar[Any] = edfio.EdfSignal
    _sample_bytes = 2
    _largest_uv = 16_383.0  # steps of 0.5 µV, however wide the headset's range

    def __init__(self, path: Path, layout: Layout) -> None:
        self._path, self._layout, self._signals = path, layout, layout.signals()
        self._rate_hz = rate_hz = layout.montage.sample_rate_hz
        # A file is whole records, so take the longest that fits the length asked for.
        self._record_samples = math.gcd(layout.sample_count, rate_hz)
        if self._record_samples * _MOST_RECORDS_A_SECOND < rate_hz:
            self._record_samples = rate_hz // 10
        self._signal_bytes = len(self._signals) * self._record_samples * self._sample_bytes
        self._top_code = 2 ** (8 * self._sample_bytes - 1) - 1
        if layout.dc and layout.montage.full_scale_dc_uv > self._largest_uv:
            raise InputError("16 bits cannot hold DC-coupled EEG; use a .bdf file")
        largest = {MICROVOLTS: self._largest_uv, OHMS: math.inf}
        limits = [min(signal.full_scale, largest[signal.unit]) for signal in self._signals]
        self._limits = np.ceil(limits).astype(int)[:, None]
        self._waiting: deque[bytes] = deque()
        self._clipped = 0
        self._start(path, _ANNOTATION_ROOM_BYTES)
        # A file of no records does not open, so one stands in until the first real one.
        self.write(np.zeros((len(self._signals), 0), np.float32), [])
        self._records = 0

    def write(self, signals: NDArray[np.float32], annotations: Sequence[Annotation]) -> None:
        count, size = signals.shape[1], self._record_samples
        records = max(1, -(-count // size))
        codes = np.zeros((len(signals), records * size))
        codes[:, :count] = np.rint(signals * (self._top_code / self._limits))
        self._clipped += int(np.count_nonzero(np.abs(codes) > self._top_code))
        words = codes.clip(-self._top_code, self._top_code).astype("<i4")
        self._waiting += map(self._encode, annotations)
        if padding := records * size - count:
            end = self._records * size + count
            self._waiting.append(self._encode(Annotation(end, padding / self._rate_hz, _PADDING)))
        for start in range(0, records * size, size):
            octets = np.ascontiguousarray(words[:, start : start + size]).view(np.uint8)
            self._append(octets.reshape(-1, 4)[:, : self._sample_bytes].tobytes())

    def close(self) -> None:
        if self._waiting:
            self._make_room()
        self._file.close()
        if self._clipped:
            warnings.warn(
                f"{self._clipped} values were beyond the range of {self._path.name} and were "
                "clipped; a .csv file has no limit",
                stacklevel=2,
            )

    def _start(self, path: Path, room_bytes: int) -> None:
        """Open `path` with the header of a one-record file whose annotation fills `room_bytes`."""
        montage, start_s = self._layout.montage, self._layout.start_unix_s
        start = (
            None if start_s is None else datetime.datetime.fromtimestamp(int(start_s), datetime.UTC)
        )
        signals = [
            self._signal_class(
                np.zeros(self._record_samples),
                self._rate_hz,
                label=signal.label,
                transducer_type=f"eegtwin {montage.headset}, reference {montage.reference}",
                physical_dimension=signal.unit,
                physical_range=(-int(limit), int(limit)),
                digital_range=(-self._top_code, self._top_code),
            )
            for signal, limit in zip(self._signals, self._limits[:, 0], strict=True)
        ]
        model = self._file_class(
            signals,
            recording=edfio.Recording(startdate=start and start.date(), equipment_code="eegtwin"),
            starttime=start and start.time(),
            data_record_duration=self._record_samples / self._rate_hz,
            annotations=[edfio.EdfAnnotation(0, None, "x" * room_bytes)],
        )
        whole = model.to_bytes()
        self._header_bytes = model.bytes_in_header_record
        self._record_bytes = len(whole) - self._header_bytes
        self._records = 0
        self._file = path.open("wb")
        self._file.write(whole[: self._header_bytes])

    def _encode(self, note: Annotation) -> bytes:
        """A time-stamped annotation list, as the EDF+ specification has it in 2.2.2."""
        duration = f"\x15{note.duration_s:.5f}" if note.duration_s else ""
        return f"+{note.sample / self._rate_hz:.4f}{duration}\x14{note.text}\x14\0".encode()

    def _append(self, signal_bytes: bytes) -> None:
        record = signal_bytes + self._encode(
            Annotation(self._records * self._record_samples, 0, "")
        )
        # An annotation carries its own time, so one that does not fit can ride in a later record.
        while self._waiting and len(record) + len(self._waiting[0]) <= self._record_bytes:
            record += self._waiting.popleft()
        self._file.seek(self._header_bytes + self._records * self._record_bytes)
        self._file.write(record.ljust(self._record_bytes, b"\0"))
        self._records += 1
        self._file.seek(_RECORD_COUNT_FIELD.start)
        self._file.write(f"{self._records:<8}".encode())
        self._file.flush()

    def _make_room(self) -> None:
        """Copy the file with wider records, for annotations that came too thick near its end."""
        self._file.close()
        records, header_bytes, record_bytes = self._records, self._header_bytes, self._record_bytes
        left_over, self._waiting = self._waiting, deque()
        share = -(-len(left_over) // records)
        wider = self._path.with_name(self._path.name + ".wider")
        self._start(wider, record_bytes - self._signal_bytes + share * max(map(len, left_over)))
        with self._path.open("rb") as narrow:
            narrow.seek(header_bytes)
            for _ in range(records):
                record = narrow.read(record_bytes)
                _, *held = record[self._signal_bytes :].rstrip(b"\0").split(b"\0")
                self._waiting += [entry + b"\0" for entry in held]
                self._waiting += [left_over.popleft() for _ in range(min(share, len(left_over)))]
                self._append(record[: self._signal_bytes])
        self._file.close()
        wider.replace(self._path)


class BdfWriter(EdfWriter):
    _file_class = edfio.Bdf
    _signal_class = edfio.BdfSignal
    _sample_bytes = 3
    _largest_uv = math.inf
