"""Kills and freezes nodes at random, while a client checks that nothing is lost in silence.

Each sample must come once and in order, unless the client is told that the device restarted. Until
an electrode's loss is flagged, a run must also equal `render`; truth must equal it throughout.
It exits 1 if either fails, or if a node is not back at the end.
Usage: python benchmarks/chaos.py [FAULTS] [SEED]
"""

import contextlib
import random
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import psutil
from machine import machine

import eegtwin

Result = TypeVar("Result")

PATIENCE_S = 30


@dataclass
class Client:
    headset: eegtwin.Headset
    runs: list[list[eegtwin.Block]] = field(default_factory=list)
    flagged_s: dict[int, float] = field(default_factory=dict)
    """For each channel, when it last turned offline."""

    def read(self) -> None:
        with contextlib.suppress(eegtwin.UnavailableError):  # the headset has been closed
            while True:
                stream = retry(lambda: self.headset.stream(from_sample=0, truth=True))
                self.runs.append([])
                was_offline: set[int] = set()
                try:
                    for block in stream:
                        self.runs[-1].append(block)
                        offline = set(np.nonzero(block.flags & eegtwin.Flag.OFFLINE)[0].tolist())
                        self.flagged_s |= dict.fromkeys(offline - was_offline, time.monotonic())
                        was_offline = offline
                except eegtwin.RestartedError:
                    continue
                return


def retry(attempt: Callable[[], Result | None]) -> Result:
    deadline_s = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline_s:
        with contextlib.suppress(eegtwin.UnavailableError):
            if result := attempt():
                return result
        time.sleep(0.02)
    raise TimeoutError(f"no recovery within {PATIENCE_S} s")


def whole(headset: eegtwin.Headset, without_pid: int = 0) -> list[dict[str, Any]] | None:
    """The nodes, if all are running and no channel is offline."""
    status = headset.status()
    running = all(n["state"] == "running" and n["pid"] != without_pid for n in status["nodes"])
    flowing = status["channels"] and not any(channel["offline"] for channel in status["channels"])
    return status["nodes"] if status["state"] == "running" and running and flowing else None


def strike(client: Client, dice: random.Random) -> tuple[str, float | None]:
    """One fault and its recovery. Gives its name, and how long a lost electrode took to flag."""
    headset = client.headset
    victim = dice.choice(retry(lambda: whole(headset)))
    frozen_s = dice.choice([0, 0, 0.4, 2.5])
    process, struck_s = psutil.Process(victim["pid"]), time.monotonic()
    if frozen_s:
        process.suspend()
        time.sleep(frozen_s)
        process.resume()
    else:
        process.kill()
    retry(lambda: whole(headset, without_pid=0 if frozen_s else victim["pid"]))
    name = f"{victim['role']} {'frozen' if frozen_s else 'killed'}"
    if victim["role"] != "electrode" or frozen_s == 0.4:
        return name, None
    channel = [*headset.channels, headset.reference].index(victim["site"]) % len(headset.channels)
    return name, retry(lambda: max(0, client.flagged_s.get(channel, 0) - struck_s))


def silent_faults(runs: list[list[eegtwin.Block]]) -> int:
    """Blocks that are out of place, or differ from `render` with no flag to excuse it."""
    expected = eegtwin.render(None, max(run[-1].end_sample for run in runs if run) / 1000)
    assert expected.truth_uv is not None
    faults = 0
    for run in runs:
        position, excused = 0, False
        for block in run:
            part = slice(block.first_sample, block.end_sample)
            excused |= bool((block.flags & eegtwin.Flag.OFFLINE).any())
            faults += not (
                block.first_sample == position + block.missed_samples
                and block.truth_uv is not None
                and np.array_equal(block.truth_uv, expected.truth_uv[:, part])
                and (excused or np.array_equal(block.eeg_uv, expected.eeg_uv[:, part]))
            )
            position = block.end_sample
    return faults


def main(count: int = 100, seed: int = 1) -> int:
    print(machine())
    dice = random.Random(seed)
    with eegtwin.launch() as headset:
        client = Client(headset)
        reader = threading.Thread(target=client.read)
        reader.start()
        names, delays_s = zip(*(strike(client, dice) for _ in range(count)), strict=True)
        nodes, still_reading = retry(lambda: whole(headset)), reader.is_alive()
    reader.join()
    blocks = [block for run in client.runs for block in run]
    silent, slowest_s = silent_faults(client.runs), max(filter(None, delays_s), default=0.0)
    print(", ".join(f"{times} {name}" for name, times in sorted(Counter(names).items())))
    print(f"all {len(nodes)} nodes are back; a lost electrode was flagged within {slowest_s:.2f} s")
    print(
        f"{sum(b.sample_count for b in blocks)} samples in {len(client.runs)} runs; "
        f"{sum(b.missed_samples for b in blocks)} reported missed; {silent} unreported faults"
    )
    return int(silent > 0 or slowest_s > 2 or not still_reading)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
