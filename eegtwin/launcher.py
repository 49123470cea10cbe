"""Starts a headset's processes, under a supervisor that ends when this process does."""

import dataclasses
import json
import os
import subprocess
import sys
import time
from typing import Any

from eegtwin.client import Headset
from gateway_node.listening import Listening
from headset_core.errors import UnavailableError
from headset_core.pace import Pace
from headset_core.scenario.files import ScenarioSource, load_scenario, to_dict
from headset_core.scenario.model import Scenario

_READY_TIMEOUT_S = 180.0
_STOP_TIMEOUT_S = 5.0
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def launch(
    scenario: ScenarioSource = None,
    *,
    speed: float | str = 1,
    paused: bool = False,
    block_ms: int = Pace.block_ms,
    grpc_port: int = 0,
    http_port: int = 0,
) -> Headset:
    """Start a headset, one process for each chip, and return it once it is ready.

    `speed` is a multiple of real time, or "max". Port 0 is any free one.
    """
    pace = Pace.checked(speed, block_ms, paused)
    return Processes(load_scenario(scenario), pace, Listening(grpc_port, http_port)).headset()


class Processes:
    def __init__(self, scenario: Scenario, pace: Pace, listening: Listening) -> None:
        listening.check()
        self._order = {
            "scenario": to_dict(scenario),
            "pace": dataclasses.asdict(pace),
            "listening": dataclasses.asdict(listening),
        }
        # In a session of its own, so that Ctrl-C reaches only us and we stop things in order.
        self._supervisor = subprocess.Popen(
            [sys.executable, "-P", "-m", "eegtwin.supervisor"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD},
            start_new_session=True,
            text=True,
        )

    def headset(self) -> Headset:
        """Wait until samples flow. Closing the headset stops the processes."""
        try:
            assert self._supervisor.stdin is not None
            print(json.dumps(self._order), file=self._supervisor.stdin, flush=True)
            listening = Listening(**self._hear()["listening"])
            headset = self._when_ready(listening.grpc_address)
        except BaseException:
            self.stop()
            raise
        headset.http_address = listening.http_address
        headset._resources.callback(self.stop)
        return headset

    def wait(self) -> None:
        """Block for as long as the headset runs, and raise the reason if it stops by itself."""
        self._hear()

    def stop(self) -> None:
        self._supervisor.terminate()
        try:
            self._supervisor.communicate(timeout=_STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self._supervisor.kill()
            self._supervisor.wait()

    def _hear(self) -> dict[str, Any]:
        assert self._supervisor.stdout is not None
        message = json.loads(self._supervisor.stdout.readline() or "{}")
        if "listening" not in message:
            raise UnavailableError(message.get("error", "the headset's supervisor was ended"))
        return dict(message)

    def _when_ready(self, address: str) -> Headset:
        deadline_s = time.monotonic() + _READY_TIMEOUT_S
        while time.monotonic() < deadline_s:
            if self._supervisor.poll() is not None:
                self._hear()
            try:
                with Headset(address) as probe:
                    status = probe.status()
                if status["state"] == "paused" or status["sample_index"]:
                    return Headset(address)
            except UnavailableError:
                pass
            time.sleep(0.05)
        raise UnavailableError(f"the headset was not ready within {_READY_TIMEOUT_S:.0f} s")
