"""How many times faster than real time `eegtwin render` is, start-up included, and its memory.

It exits 1 if 8 channels render at under 30×, or if memory grows with the length.
"""

import subprocess
import sys
import tempfile
import time

import psutil
from machine import machine


def render(channels: int, seconds: int) -> tuple[float, float]:
    """The multiple of real time, and the peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = [f"--set=channels={channels}", f"--seconds={seconds}"]
        command = [
            sys.executable,
            "-m",
            "eegtwin",
            "render",
            *arguments,
            "-o",
            f"{folder}/x.bdf",
        ]
        started_s, peak_bytes = time.perf_counter(), 0
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            watched = psutil.Process(process.pid)
            while process.poll() is None:
                peak_bytes = max(peak_bytes, watched.memory_info().rss)
                time.sleep(0.05)
        if process.returncode:
            sys.exit("render failed")
        return seconds / (time.perf_counter() - started_s), peak_bytes / 1e6


def main() -> int:
    print(machine())
    render(1, 1)  # so that the kernels are compiled
    results = {case: render(*case) for case in ((8, 60), (8, 600), (16, 600))}
    for (channels, seconds), (factor, peak_mb) in results.items():
        print(f"{channels:2} channels, {seconds:3} s: {factor:5.1f}× real time, {peak_mb:.0f} MB")
    growth = results[8, 600][1] / results[8, 60][1]
    print(f"ten times the length takes {growth:.2f}× the memory")
    return int(results[8, 600][0] < 30 or growth > 1.1)


if __name__ == "__main__":
    sys.exit(main())
