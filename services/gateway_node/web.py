"""The gateway's HTTP side."""

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest

from gateway_node.device import Device
from gateway_node.metrics import HeadsetCollector
from gateway_node.status import Traffic


def application(device: Device, traffic: Traffic) -> web.Application:
    registry = CollectorRegistry()
    registry.register(HeadsetCollector(device, traffic))

    async def metrics(request: web.Request) -> web.Response:
        body = generate_latest(registry)
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_LATEST})

    app = web.Application()
    app.router.add_get("/metrics", metrics)
    return app
