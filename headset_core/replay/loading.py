"""From a scenario to what its subject plays."""

import contextlib
import errno
import functools
import stat
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

from headset_core.errors import InputError
from headset_core.replay.cache import tape_of
from headset_core.replay.placement import Placement
from headset_core.replay.reader import Reader
from headset_core.replay.tape import Tape, record
from headset_core.scenario.model import Scenario
from headset_core.scenario.tables import SubjectTable

# By the end of the file's name. Anything else is taken for text.
_READERS = {
    (".edf", ".bdf", ".rec"): "edf:EdfReader",
    (".vhdr",): "mne_formats:BrainVisionReader",
    (".set",): "mne_formats:EeglabReader",
    (".fif", ".fif.gz"): "mne_formats:FifReader",
    (".xdf",): "xdf:XdfReader",
    ("",): "text.reader:TextReader",
}
_HEADER_OF = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}


@dataclass(frozen=True)
class Programme:
    tape: Tape
    electrodes: list[int]
    """The electrode that each of the tape's channels lies under."""
    files: list[Path]
    notices: list[str]


def load_programme(scenario: Scenario) -> Programme:
    subject = scenario.subject
    notices: list[str] = []
    with _opened(subject) as reader:
        placement = Placement(reader.channels, subject)
        under = enumerate(placement.under(scenario, notices))
        picks = {electrode: pick for electrode, pick in under if pick is not None}
        channels = list(picks.values())
        scales = dict(zip(channels, placement.microvolts_per_unit(channels, notices), strict=True))
        recipe = scales, subject.sample_rate_hz
        tape = tape_of(reader.files, recipe, functools.partial(record, reader, *recipe))
        if subject.start_s >= (length_s := tape.length / tape.contents.rate_hz):
            raise InputError(f"it lasts {length_s:g} s, and subject.start_s is {subject.start_s:g}")
    name = reader.files[0].name
    notices = [f"{name}: {notice}" for notice in (*notices, *tape.contents.notices)]
    return Programme(tape, list(picks), reader.files, notices)


def check_recording(scenario: Scenario) -> list[Path]:
    """Refuse a recording that cannot play, warn of what had to be assumed, and give its files."""
    if scenario.subject.source != "replay":
        return []
    programme = load_programme(scenario)
    for notice in programme.notices:
        warnings.warn(notice, stacklevel=3)
    return programme.files


def sites_to_wear(subject: SubjectTable, count: int | None, room: int, reference: str) -> list[str]:
    """So many of the recording's sites, or as many as there is room for."""
    with _opened(subject) as reader:
        found = Placement(reader.channels, subject).sites_to_wear(count or room, reference)
        if count and len(found) < count:
            raise InputError(f"it has EEG for {len(found)} channels, and channels is {count}")
    return found


@contextlib.contextmanager
def _opened(subject: SubjectTable) -> Iterator[Reader]:
    """Any refusal from within is given the file's name."""
    assert subject.file is not None
    path = Path(subject.file)
    try:
        yield _reader_for(path)
    except InputError as refusal:
        raise InputError(f"{path}: {refusal}") from None
    except OSError as error:
        if error.errno == errno.ENOSPC:
            raise InputError(f"{path}: no disk space is left for a working copy") from None
        raise InputError(f"subject.file: cannot read {path}: {error.strerror or error}") from None


def _reader_for(path: Path) -> Reader:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError("it is a folder or a device; subject.file should name a file")
    if not status.st_size:
        raise InputError("it is empty")
    if header := _HEADER_OF.get(path.suffix.lower()):
        raise InputError(f"subject.file should name the {header} file that goes with it")
    name = next(name for ends, name in _READERS.items() if path.name.lower().endswith(ends))
    reader: Reader = resolve_name(f"{__package__}.{name}")(path)
    return reader
