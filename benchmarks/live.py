"""A full headset in real time, with four clients reading and a fifth that has stopped.

It exits 1 if a reader misses a sample, the device falls behind, or memory grows.
"""

import argparse
import contextlib
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor, wait

import numpy as np
import psutil
from machine import machine

import eegtwin
from headset_core.headsets import HEADSETS

READERS = 4
# The buffers on the way to the stalled client, and the back end's history, fill in this time.
FILLING_S = 120


def read(address: str, seconds: float) -> tuple[int, float, float]:
    """Samples missing, device time over wall time, and the 99th percentile of lateness in s."""
    with eegtwin.connect(address) as headset:
        received, lateness_s, started_s = 0, [], time.time()
        for block in headset.stream(seconds=seconds):
            received += block.sample_count
            ended_s = block.timestamp_s + block.sample_count / headset.sample_rate_hz
            lateness_s.append(time.time() - ended_s)
        missing = round(seconds * headset.sample_rate_hz) - received
        return missing, seconds / (time.time() - started_s), float(np.percentile(lateness_s, 99))


def memory_mb(processes: list[psutil.Process]) -> float:
    """Shared pages count once where the system can tell (PSS)."""
    infos = [process.memory_full_info() for process in processes]
    return sum(getattr(info, "pss", info.rss) for info in infos) / 1e6


def cpu_s(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def main(seconds: float, name: str) -> int:
    print(machine())
    pool = ProcessPoolExecutor(READERS, multiprocessing.get_context("spawn"))
    channels = HEADSETS[name].max_channels
    print(f"{name}, {channels} channels")
    with eegtwin.launch({"headset": name, "channels": channels}) as headset, pool:
        nodes = [psutil.Process(node["pid"]) for node in headset.status()["nodes"]]
        nodes += nodes[0].parents()[:1]
        with contextlib.closing(headset.stream(truth=True, codes=True)) as stalled:
            next(stalled)
            readers = [pool.submit(read, headset.address, seconds) for _ in range(READERS)]
            started_s, cpu_before_s = time.monotonic(), cpu_s(nodes)
            wait(readers, timeout=min(FILLING_S, seconds / 2))
            early_mb = memory_mb(nodes)
            missing, factors, lateness_s = zip(*(r.result() for r in readers), strict=True)
            cores = (cpu_s(nodes) - cpu_before_s) / (time.monotonic() - started_s)
            late_mb, status = memory_mb(nodes), headset.status()
    late_share = status["late_blocks"] / (status["sample_index"] / 10)
    print(f"{seconds:.0f} s: {min(factors):.4f}× real time, {sum(missing)} samples missing")
    print(
        f"lateness at a client, p99: {max(lateness_s) * 1e3:.1f} ms; late blocks: {late_share:.2%}"
    )
    print(f"{cores:.2f} cores; {late_mb:.0f} MB, {late_mb / early_mb:.3f}× that of earlier on")
    return int(any(missing) or min(factors) < 0.999 or late_mb / early_mb > 1.03)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--headset", choices=HEADSETS, default="asp")
    arguments = parser.parse_args()
    sys.exit(main(arguments.seconds, arguments.headset))
