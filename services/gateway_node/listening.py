"""Where the gateway listens."""

import dataclasses
import errno
import os
import socket
from dataclasses import dataclass
from typing import Self

from headset_core.errors import InputError, UnavailableError, quoted


def port_error(protocol: str, address: str, reason: str) -> UnavailableError:
    flag = f"--{protocol.lower()}-port"
    return UnavailableError(f"cannot serve {protocol} on {address}: {reason}; try another {flag}")


@dataclass(frozen=True)
class Listening:
    """Port 0 is any free one."""

    grpc_port: int
    http_port: int
    host: str = "127.0.0.1"

    @property
    def grpc_address(self) -> str:
        return f"{self.host}:{self.grpc_port}"

    @property
    def http_address(self) -> str:
        return f"{self.host}:{self.http_port}"

    def opened(self, grpc_port: int, http_port: int) -> Self:
        return dataclasses.replace(self, grpc_port=grpc_port, http_port=http_port)

    def check(self) -> None:
        """Fail now, and not after every node has started."""
        if self.grpc_port == self.http_port != 0:
            raise InputError(f"gRPC and HTTP cannot share port {self.grpc_port}")
        for protocol, port in (("gRPC", self.grpc_port), ("HTTP", self.http_port)):
            if port not in range(65536):
                raise InputError(f"the {protocol} port {quoted(port)} is refused: use 0 to 65535")
            try:
                socket.create_server((self.host, port)).close()
            except OSError as error:
                busy = error.errno == errno.EADDRINUSE
                reason = "the port is in use" if busy else os.strerror(error.errno or 0).lower()
                raise port_error(protocol, f"{self.host}:{port}", reason) from None
