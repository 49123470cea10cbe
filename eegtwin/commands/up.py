"""`eegtwin up`."""

import contextlib

from eegtwin.launcher import Processes
from eegtwin.progress import waiting
from gateway_node.listening import Listening
from headset_core.pace import Pace
from headset_core.scenario.model import Scenario


def up(scenario: Scenario, pace: Pace, listening: Listening) -> None:
    # Ctrl-C is the usual way to end this command, so it is no failure.
    with contextlib.suppress(KeyboardInterrupt):
        processes = Processes(scenario, pace, listening)
        with waiting("starting (the first run also compiles the circuits)"):
            headset = processes.headset()
        with headset:
            print(
                f"ready: {scenario.headset}, {len(scenario.channels)} channels at "
                f"{scenario.sample_rate_hz} Hz{', paused' * pace.paused}; "
                f"gRPC on {headset.address}, metrics on http://{headset.http_address}/metrics",
                flush=True,
            )
            processes.wait()
