"""`eegtwin up`."""

import contextlib

from eegtwin.launcher import Processes
from eegtwin.progress import waiting
from gateway_node.listening import Listening
from headset_core.pace import Pace
from headset_core.scenario.model import Scenario


def up(scenario: Scenario, pace: Pace, asked: Listening) -> None:
    # Ctrl-C is the usual way to end this command, so it is no failure.
    with (
        contextlib.suppress(KeyboardInterrupt),
        contextlib.closing(Processes(scenario, pace, asked)) as processes,
    ):
        with waiting("starting (the first run also compiles the circuits)"):
            listening = processes.wait_until_ready()
        device = f"{scenario.headset}, {len(scenario.channels)} channels"
        say_ready(f"{device} at {scenario.sample_rate_hz} Hz{', paused' * pace.paused};", listening)
        processes.wait()


def say_ready(device: str, listening: Listening) -> None:
    grpc = f"gRPC on {listening.grpc_address}{' with TLS' * bool(listening.tls_cert)}"
    metrics = f"metrics on http://{listening.http_address}/metrics"
    print(f"ready: {device} {grpc}, {metrics}, viewer on {listening.viewer_url}", flush=True)
