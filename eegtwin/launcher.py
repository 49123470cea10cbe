"""Starts a headset's processes, under a supervisor that ends when this process does."""

import dataclasses
import json
import os
import subprocess
import sys
from typing import TYPE_CHECKING, Any

from gateway_node.listening import Listening
from headset_core.errors import UnavailableError
from headset_core.pace import Pace
from headset_core.replay.loading import check_recording
from headset_core.scenario.files import ScenarioSource, load_scenario, to_dict
from headset_core.scenario.model import Scenario

if TYPE_CHECKING:
    from eegtwin.client import Headset

ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Or glibc hands each large array's memory back, and faults it in again for the next.
KEEP_HEAP = dict.fromkeys(("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"), str(32 * 2**20))

_STOP_TIMEOUT_S = 5.0


def launch(
    scenario: ScenarioSource = None,
    *,
    speed: float | str = 1,
    paused: bool = False,
    block_ms: int | None = None,
    grpc_port: int = 0,
    http_port: int = 0,
) -> "Headset":
    """Start a headset on loopback, one process for each chip, and return it once it is ready.

    `speed` is a multiple of real time, or "max". Port 0 is any free one.
    """
    pace = Pace.checked(speed, block_ms, paused)
    checked = load_scenario(scenario)
    check_recording(checked)
    processes = Processes(checked, pace, Listening(grpc_port, http_port))
    try:
        from eegtwin.client import connect

        listening = processes.wait_until_ready()
        headset = connect(listening.grpc_address)
    except BaseException:
        processes.close()
        raise
    headset.http_address = listening.http_address
    headset._resources.callback(processes.close)
    return headset


class Processes:
    def __init__(self, scenario: Scenario, pace: Pace, listening: Listening) -> None:
        listening.check()
        self._orders = {
            "scenario": to_dict(scenario),
            "pace": dataclasses.asdict(pace),
            "listening": dataclasses.asdict(listening),
        }
        # In a session of its own, so that Ctrl-C reaches only us and we stop things in order.
        self._supervisor = subprocess.Popen(
            [sys.executable, "-P", "-m", "eegtwin.supervisor"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**KEEP_HEAP, **os.environ, **ONE_THREAD},
            start_new_session=True,
            text=True,
        )

    def wait_until_ready(self) -> Listening:
        assert self._supervisor.stdin is not None
        print(json.dumps(self._orders), file=self._supervisor.stdin, flush=True)
        return Listening(**self._hear())

    def wait(self) -> None:
        """Block for as long as the headset runs, and raise the reason if it stops by itself."""
        self._hear()

    def close(self) -> None:
        self._supervisor.terminate()
        try:
            self._supervisor.communicate(timeout=_STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self._supervisor.kill()
            self._supervisor.wait()

    def _hear(self) -> Any:
        assert self._supervisor.stdout is not None
        message = json.loads(self._supervisor.stdout.readline() or "{}")
        if "ready" not in message:
            raise UnavailableError(message.get("error", "the headset's supervisor was ended"))
        return message["ready"]
