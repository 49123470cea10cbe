"""What every call of the service needs: the present run, and a way to command the back end."""

from typing import Any

import grpc

from gateway_node.device import Device
from gateway_node.run import Run
from headset_core.v1.headset_pb2_grpc import HeadsetServiceServicer
from headset_core.v1.wire_pb2 import Command, Outcome

MAX_REQUEST_BYTES = 64 * 1024
RESTARTED = "the device restarted, and its sample index began again at 0"

Context = grpc.aio.ServicerContext[Any, Any]


class Calls(HeadsetServiceServicer):
    def __init__(self, device: Device) -> None:
        self._device = device

    async def _run(self, context: Context) -> Run:
        if self._device.run is None or self._device.catching_up:
            await context.abort(grpc.StatusCode.UNAVAILABLE, "the headset is starting")
        return self._device.run

    async def _command(self, command: Command, context: Context) -> Outcome:
        outcome = await self._device.command(command)
        if outcome.refusal:
            code = grpc.StatusCode.__members__.get(outcome.refusal, grpc.StatusCode.INTERNAL)
            await context.abort(code, outcome.text[:1000])
        return outcome
