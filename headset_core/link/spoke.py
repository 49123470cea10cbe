"""A node's end of the link to the back end."""

import contextlib
import os
import time
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import zmq

from headset_core.link import codec
from headset_core.link.envelope import (
    HELLO_INTERVAL_S,
    BadMessage,
    Counters,
    Link,
    open_envelope,
    prepare,
    random_id,
    receive_parts,
)
from headset_core.link.pulse import Pulse
from headset_core.link.security import secure_spoke
from headset_core.scenario.model import Scenario
from headset_core.v1.wire_pb2 import Envelope, Hello

Answerer = Callable[[Envelope], Envelope]


class Spoke:
    def __init__(self, socket: zmq.Socket[Any], link: Link, name: str) -> None:
        prepare(socket)
        socket.routing_id = name.encode()
        if link.keys:
            secure_spoke(socket, link.keys)
        socket.connect(link.endpoint)
        self._socket = socket
        self._hello = Hello(incarnation=random_id(), pid=os.getpid())
        self.session = 0
        self.counters = Counters()

    def send(self, envelope: Envelope) -> None:
        self._transmit(self.counters.seal(envelope, self.session))

    def _transmit(self, message: bytes) -> None:
        # A full queue means that the back end is gone. It will ask again for what it needs.
        with contextlib.suppress(zmq.Again):
            self._socket.send(message, zmq.DONTWAIT)

    def say_hello(self) -> None:
        self.send(Envelope(hello=self._hello))

    def accept(self, parts: Sequence[bytes]) -> Envelope:
        envelope = open_envelope(parts)
        if not envelope.HasField("welcome") and not 0 != envelope.session == self.session:
            raise BadMessage("stale")
        return envelope


def serve(link: Link, name: str, power_on: Callable[[Scenario], Answerer]) -> NoReturn:
    """Answer the back end's calls for ever, with a new model after each welcome."""
    socket = zmq.Context().socket(zmq.DEALER)
    socket.rcvtimeo = round(HELLO_INTERVAL_S * 1000)
    spoke = Spoke(socket, link, name)
    spoke.say_hello()
    answer: Answerer | None = None
    last_sequence, pulse = 0, Pulse()
    while True:
        if spoke.session:
            pulse.beat()
        try:
            call = spoke.accept(receive_parts(socket))
            if call.HasField("welcome"):
                answer = power_on(codec.decode_scenario(call.welcome))
                spoke.session, last_sequence = call.session, 0
                spoke.say_hello()
                continue
            if answer is None or call.sequence <= last_sequence:
                raise BadMessage("stale")
            started_s = time.perf_counter()
            reply = answer(call)
            spoke.counters.add_step(time.perf_counter() - started_s)
            reply.sequence = last_sequence = call.sequence
            spoke.send(reply)
        except zmq.Again:
            spoke.say_hello()
        except BadMessage:
            spoke.counters.dropped_messages += 1
