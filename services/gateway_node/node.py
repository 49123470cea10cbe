"""The gateway's process."""

import asyncio
from collections.abc import Callable
from typing import NoReturn

import grpc
from aiohttp import web
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from gateway_node.device import Device
from gateway_node.listening import Listening, port_error
from gateway_node.service import HeadsetService
from gateway_node.status import Traffic
from gateway_node.web import application
from headset_core.v1 import headset_pb2, headset_pb2_grpc

MAX_REQUEST_BYTES = 64 * 1024

_SERVICE = headset_pb2.DESCRIPTOR.services_by_name["HeadsetService"].full_name
_HEALTH_INTERVAL_S = 0.05


def run(endpoint: str, listening: Listening, announce: Callable[[Listening], object]) -> None:
    """Serve for ever. `announce` is told the ports once they are open."""
    # ZeroMQ needs a selector loop, which is not the default on Windows.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(_serve(endpoint, listening, announce))


async def _serve(endpoint: str, asked: Listening, announce: Callable[[Listening], object]) -> None:
    device, traffic = Device(endpoint), Traffic()
    server = grpc.aio.server(
        options=[
            ("grpc.so_reuseport", 0),  # or two headsets would share one port in silence
            ("grpc.max_receive_message_length", MAX_REQUEST_BYTES),
        ]
    )
    health_service = health.aio.HealthServicer()
    headset_pb2_grpc.add_HeadsetServiceServicer_to_server(HeadsetService(device, traffic), server)
    health_pb2_grpc.add_HealthServicer_to_server(health_service, server)
    reflection.enable_server_reflection(
        [_SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )
    try:
        grpc_port = server.add_insecure_port(asked.grpc_address)
    except RuntimeError:
        raise port_error("gRPC", asked.grpc_address, "it is in use") from None

    http = web.AppRunner(application(device, traffic), access_log=None)
    await http.setup()
    try:
        await web.TCPSite(http, asked.host, asked.http_port).start()
    except OSError as error:
        raise port_error("HTTP", asked.http_address, str(error.strerror)) from None

    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(_mirror_health(device, health_service))
        await server.start()
        announce(asked.opened(grpc_port, http.addresses[0][1]))
        tasks.create_task(device.listen())
        tasks.create_task(device.keep_in_touch())


async def _mirror_health(device: Device, service: "health.aio.HealthServicer") -> NoReturn:
    answers, was_serving = health_pb2.HealthCheckResponse, None
    while True:
        serving = device.state in ("running", "paused")
        if serving != was_serving:
            for name in ("", _SERVICE):
                await service.set(name, answers.SERVING if serving else answers.NOT_SERVING)
        was_serving = serving
        await asyncio.sleep(_HEALTH_INTERVAL_S)
