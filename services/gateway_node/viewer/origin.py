"""Keeps another site's page, open in the user's browser, from driving the headset."""

import ipaddress

from aiohttp import web

from gateway_node.listening import Listening


def check_host(request: web.Request, listening: Listening) -> None:
    """A site can point its own name at this machine, and so pass for the viewer's own origin.

    It cannot do that with an IP address or localhost, and it cannot know the token. The port is
    not checked, since Compose or a tunnel may publish another.
    """
    try:
        name = request.url.host or ""
    except ValueError:
        raise web.HTTPBadRequest(text="the Host header is malformed") from None
    if not (listening.token or name in ("localhost", listening.host.lower()) or _is_address(name)):
        advice = "use localhost or the gateway's IP address, or start it with --token"
        raise web.HTTPForbidden(text=f"the viewer is not served under this name; {advice}")


def check_origin(request: web.Request) -> None:
    """A browser lets any page open a WebSocket to anywhere, but says truly whose page it is."""
    if request.headers.get("Origin") not in (f"http://{request.host}", f"https://{request.host}"):
        raise web.HTTPForbidden(text="only the viewer's own page may connect")


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
