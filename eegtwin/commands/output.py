"""What `render` and `record` share."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from eegtwin.files.layout import Layout
from eegtwin.files.recorder import Recorder
from headset_core.errors import InputError, quoted, suggest

_EXTRAS = ("impedance", "truth", "dc", "cleaned")


@contextlib.contextmanager
def recording_to(output: Path, layout: Layout) -> Iterator[Recorder]:
    """However the work ends, the file is closed and the user is told what is in it."""
    recorder, montage = Recorder(output, layout), layout.montage
    try:
        yield recorder
    finally:
        recorder.close()
        seconds = recorder.samples / montage.sample_rate_hz
        print(f"wrote {output}: {len(montage.channels)} channels, {seconds:g} s")


def parse_extras(text: str) -> tuple[bool, bool, bool, bool]:
    names = {name.strip().lower() for name in text.split(",")} - {""}
    for name in names.difference(_EXTRAS):
        raise InputError(f"--with: unknown name {quoted(name)}; {suggest(name, _EXTRAS)}")
    return "impedance" in names, "truth" in names, "dc" in names, "cleaned" in names
