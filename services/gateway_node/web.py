"""The gateway's HTTP side: the metrics and the viewer."""

import logging

from aiohttp import web
from aiohttp.http import HttpProcessingError
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest

from gateway_node.access import REFUSAL
from gateway_node.device import Device
from gateway_node.listening import Listening
from gateway_node.metrics import HeadsetCollector
from gateway_node.status import Traffic
from gateway_node.viewer.routes import Viewer


def application(device: Device, traffic: Traffic, listening: Listening) -> web.Application:
    registry = CollectorRegistry()
    registry.register(HeadsetCollector(device, traffic))

    async def metrics(request: web.Request) -> web.Response:
        # Any Host will do: Prometheus knows the gateway by a name that the gateway does not.
        if not listening.admits(request.headers.get("Authorization", "")):
            raise web.HTTPUnauthorized(text=REFUSAL, headers={"WWW-Authenticate": "Bearer"})
        body = generate_latest(registry)
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_LATEST})

    app = web.Application()
    app.router.add_get("/metrics", metrics)
    app.router.add_routes(Viewer(device, traffic, listening).routes())
    return app


def is_our_fault(record: logging.LogRecord) -> bool:
    """What is not HTTP, such as gRPC on the wrong port, gets a 400 and needs no traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))
