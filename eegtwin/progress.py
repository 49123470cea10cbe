"""Progress on standard error: a bar on a terminal, and now and then a line in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

_LOG_INTERVAL_S = 5.0


@contextlib.contextmanager
def progress(doing: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function that takes how much of `total` is done."""
    if sys.stderr.isatty():
        columns = (TextColumn(doing), BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(doing, total=total)
            yield lambda done: bar.update(task, completed=done)
        return
    logged_s = time.monotonic()

    def log(done: int) -> None:
        nonlocal logged_s
        if time.monotonic() - logged_s >= _LOG_INTERVAL_S:
            logged_s = time.monotonic()
            print(f"{doing}: {done / total:.0%}", file=sys.stderr, flush=True)

    yield log


def waiting(doing: str) -> contextlib.AbstractContextManager[object]:
    """A spinner on a terminal, for work of unknown length."""
    return Console(stderr=True).status(doing) if sys.stderr.isatty() else contextlib.nullcontext()
