"""Rows for how long a user waits before anything happens. Each is the median of a few tries."""

import statistics
from collections.abc import Iterator

from running import EEGTWIN, Options, run, up
from table import Row


def until_ready(options: Options) -> Iterator[Row]:
    def ready_s() -> float:
        with up(f"--set=headset={options.headset}") as headset:
            return headset.ready_s

    yield _row("From `up` to `ready`, kernels cached", [ready_s() for _ in range(3)], limit_s=4)


def help_text(options: Options) -> Iterator[Row]:
    yield _row("`--help`", [run(*EEGTWIN, "--help").wall_s for _ in range(9)], limit_s=0.3)


def _row(measure: str, tries_s: list[float], limit_s: float) -> Row:
    median_s = statistics.median(tries_s)
    return Row(
        measure=measure,
        eegtwin=f"{median_s:.2f} s",
        target=f"{limit_s} s or less",
        met=median_s <= limit_s,
    )
