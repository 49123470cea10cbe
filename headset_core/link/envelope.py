"""What both ends of the link agree on. `proto/eegtwin/v1/wire.proto` describes the handshake."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import zmq
from google.protobuf.message import DecodeError

from headset_core.v1.wire_pb2 import Envelope

VERSION = 1
MAX_MESSAGE_BYTES = 64 * 2**20

SUBJECT = "subject"
BACKEND = "backend"
GATEWAY = "gateway"
ELECTRODE = "electrode"

HELLO_INTERVAL_S = 0.25
SILENCE_LIMIT_S = 1.5
"""A node that has not answered for this long is offline."""


@dataclass(frozen=True)
class Link:
    """How to reach the back end."""

    endpoint: str
    keys: Path | None = None
    """A folder of CURVE keys."""


class BadMessage(ValueError):
    """A message is malformed, oversized, stale or of another version: count it and drop it."""


def electrode_name(site: str) -> str:
    return f"{ELECTRODE}-{site}"


def random_id() -> int:
    """Never 0, which stands for none."""
    return secrets.randbits(64) | 1


def prepare(socket: zmq.Socket[Any]) -> None:
    socket.linger = 0
    # A cut cable closes no connection. These let both ends give it up and dial again.
    socket.heartbeat_ivl = 1000
    socket.heartbeat_timeout = 4000
    socket.reconnect_ivl = 100


def receive_parts(socket: zmq.Socket[Any], flags: int = 0) -> list[bytes]:
    """As `recv_multipart`, less its slow look-up of a socket option after each part."""
    parts = [socket.recv(flags, copy=False)]
    while parts[-1].more:
        parts.append(socket.recv(flags, copy=False))
    return [part.bytes for part in parts]


def open_envelope(parts: Sequence[bytes]) -> Envelope:
    if len(parts) != 1 or len(parts[0]) > MAX_MESSAGE_BYTES:
        raise BadMessage("oversized, or in several parts")
    try:
        envelope = Envelope.FromString(parts[0])
    except DecodeError as error:
        raise BadMessage("malformed") from error
    if envelope.version != VERSION:
        raise BadMessage(f"version {envelope.version}, not {VERSION}")
    return envelope


class Counters:
    """What a node reports about itself in every message."""

    def __init__(self) -> None:
        self.step_time_s = 0.0
        self.dropped_messages = 0

    def add_step(self, seconds: float) -> None:
        self.step_time_s += 0.05 * (seconds - self.step_time_s)

    def seal(self, envelope: Envelope, session: int) -> bytes:
        envelope.version = VERSION
        envelope.session = session
        envelope.step_time_s = self.step_time_s
        envelope.dropped_messages = self.dropped_messages
        return envelope.SerializeToString()
