"""The viewer's routes, and who is let in. All but the page's address are internal."""

import asyncio
import contextlib
import enum
from pathlib import Path

from aiohttp import WSMsgType, web

from gateway_node.access import REFUSAL
from gateway_node.calls import MAX_REQUEST_BYTES
from gateway_node.device import Device
from gateway_node.listening import Listening
from gateway_node.service import MAX_STREAMS
from gateway_node.status import Traffic
from gateway_node.viewer.origin import check_host, check_origin
from gateway_node.viewer.tab import Tab

MAX_TABS = 16
STATIC = Path(__file__).with_name("static")

_TOKEN_WAIT_S = 10.0
_HEARTBEAT_S = 30.0
_HEADERS = {
    # Nothing is fetched from elsewhere, no text can become markup, and no site can frame the page.
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",  # or a browser would mix the modules of two releases
}


class Closing(enum.IntEnum):
    """Why a socket was closed. A page cannot read the status of a refused handshake."""

    TOKEN = 4401
    FULL = 4429


class Viewer:
    def __init__(self, device: Device, traffic: Traffic, listening: Listening) -> None:
        self._device, self._traffic, self._listening = device, traffic, listening
        self._files = {
            path.relative_to(STATIC).as_posix(): path
            for path in STATIC.rglob("*")
            if path.is_file()
        }
        self._tabs = 0

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/", self._file),
            web.get("/viewer/socket", self._socket),
            web.get("/viewer/{name:.+}", self._file),
        ]

    async def _file(self, request: web.Request) -> web.FileResponse:
        """The files say nothing of the headset, so they need no token: the page asks for it."""
        check_host(request, self._listening)
        if path := self._files.get(request.match_info.get("name", "index.html")):
            return web.FileResponse(path, headers=_HEADERS)
        raise web.HTTPNotFound

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        check_host(request, self._listening)
        check_origin(request)
        socket = web.WebSocketResponse(
            max_msg_size=MAX_REQUEST_BYTES, heartbeat=_HEARTBEAT_S, compress=False
        )
        await socket.prepare(request)
        authorization = await _first_text(socket)
        if authorization is None:
            await socket.close()
        elif not self._listening.admits(authorization):
            await socket.close(code=Closing.TOKEN, message=REFUSAL.encode())
        elif reason := self._why_full():
            await socket.close(code=Closing.FULL, message=reason.encode())
        else:
            await self._serve(socket)
        return socket

    def _why_full(self) -> str | None:
        if self._tabs >= MAX_TABS:
            return f"{MAX_TABS} viewer tabs are open already"
        if self._traffic.clients >= MAX_STREAMS:
            return f"{MAX_STREAMS} streams are open already"
        return None

    async def _serve(self, socket: web.WebSocketResponse) -> None:
        self._tabs += 1
        self._traffic.clients += 1
        try:
            await Tab(socket, self._device, self._traffic).serve()
        finally:
            self._tabs -= 1
            self._traffic.clients -= 1


async def _first_text(socket: web.WebSocketResponse) -> str | None:
    """The token comes this way, since a page cannot set a header and an address gets logged."""
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_TOKEN_WAIT_S):
            first = await socket.receive()
        if first.type is WSMsgType.TEXT:
            return str(first.data)
    return None
