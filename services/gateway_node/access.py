"""The token, checked before any gRPC call but a health check."""

from collections.abc import Awaitable, Callable
from typing import Any

import grpc

from gateway_node.listening import Listening

REFUSAL = "the token is missing or wrong"


class TokenCheck(grpc.aio.ServerInterceptor):
    def __init__(self, listening: Listening) -> None:
        self._listening = listening

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        handler_call_details: grpc.HandlerCallDetails,
    ) -> Any:
        offered = dict(handler_call_details.invocation_metadata or ()).get("authorization", "")
        is_probe = handler_call_details.method.startswith("/grpc.health.v1.Health/")
        if is_probe or self._listening.admits(str(offered)):
            return await continuation(handler_call_details)
        return grpc.stream_stream_rpc_method_handler(_refuse)


async def _refuse(requests: object, context: Any) -> None:
    await context.abort(grpc.StatusCode.UNAUTHENTICATED, REFUSAL)
