"""The gateway's HTTP side."""

from aiohttp import web
from aiohttp.typedefs import Handler
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest

from gateway_node.access import REFUSAL
from gateway_node.device import Device
from gateway_node.listening import Listening
from gateway_node.metrics import HeadsetCollector
from gateway_node.status import Traffic


def application(device: Device, traffic: Traffic, listening: Listening) -> web.Application:
    registry = CollectorRegistry()
    registry.register(HeadsetCollector(device, traffic))

    async def metrics(request: web.Request) -> web.Response:
        body = generate_latest(registry)
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_LATEST})

    @web.middleware
    async def check_token(request: web.Request, handler: Handler) -> web.StreamResponse:
        if not listening.admits(request.headers.get("Authorization", "")):
            raise web.HTTPUnauthorized(text=REFUSAL, headers={"WWW-Authenticate": "Bearer"})
        return await handler(request)

    app = web.Application(middlewares=[check_token])
    app.router.add_get("/metrics", metrics)
    return app
