"""The subject and the electrodes as the clock sees them across the link, faults included."""

import functools
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

from backend_node.hub import Hub, Peer
from headset_core.link import codec
from headset_core.link.envelope import SILENCE_LIMIT_S, BadMessage, Message
from headset_core.scenario.events import Event
from headset_core.scenario.model import MAX_EVENTS, Scenario
from headset_core.step import ElectrodeCall, ElectrodeReply, Scene
from headset_core.timebase import Span

Answer = TypeVar("Answer")

_WAIT_SLICE_S = 0.05


class _Remote(Generic[Answer]):
    """One node, and the call that it owes an answer to."""

    def __init__(self, hub: Hub, peer: Peer) -> None:
        self._hub, self.peer = hub, peer
        self._sequence = 0
        self._decode: Callable[[Message], Answer] | None = None
        self.answer: Answer | None = None
        self.session = 0
        """The session that has been taking part; 0 if none has."""
        self.past_events: deque[Event] = deque(maxlen=MAX_EVENTS)
        peer.on_message = self._take

    @property
    def taking_part(self) -> bool:
        return 0 != self.session == self.peer.session

    @property
    def owes_answer(self) -> bool:
        return self._decode is not None and self.taking_part

    def join(self) -> Iterable[Event]:
        """Let the node take part, and return the events that it has to catch up on."""
        missed = () if self.taking_part else self.past_events
        self.session = self.peer.session
        return missed

    def call(self, message: Message, decode: Callable[[Message], Answer]) -> None:
        message.envelope.sequence = self._sequence = self._sequence + 1
        self.answer, self._decode = None, decode
        if not self._hub.send(self.peer, message):
            self.peer.give_up()

    def _take(self, message: Message) -> None:
        if self._decode is None or message.envelope.sequence != self._sequence:
            raise BadMessage("stale")
        self.answer, self._decode = self._decode(message), None


class RemoteNodes:
    def __init__(self, hub: Hub, scenario: Scenario, attend: Callable[[float], None]) -> None:
        """`attend` waits up to so many seconds for messages, and handles them."""
        self._scenario, self._attend = scenario, attend
        self._wiring = scenario.datasheet.wiring
        self._subject = _Remote[Scene](hub, hub.subject)
        self._electrodes = [_Remote[ElectrodeReply](hub, peer) for peer in hub.electrodes]
        self._open_span: Span | None = None

    def observe(self, span: Span, events: Sequence[Event]) -> Callable[[], Scene]:
        subject = self._subject
        decode = functools.partial(codec.decode_scene, scenario=self._scenario, span=span)

        def ask() -> None:
            while not subject.peer.ready:  # nothing can go on without one, so device time waits
                self._attend(_WAIT_SLICE_S)
            subject.call(codec.encode_subject_call(span, [*subject.join(), *events]), decode)

        def scene() -> Scene:
            self._await([subject])
            while subject.answer is None:
                ask()
                self._await([subject])
            subject.past_events.extend(events)
            return subject.answer

        ask()
        return scene

    def exchange(self, calls: Sequence[ElectrodeCall]) -> list[ElectrodeReply | None]:
        for electrode, call in zip(self._electrodes, calls, strict=True):
            self._call(electrode, call)
        self._await(self._electrodes)
        self._open_span = calls[0].opening.span if calls[0].opening else None
        for electrode in self._electrodes:
            # Only now that the clock sees a block go without it may a new process take its place.
            if electrode.answer is None and self._open_span:
                electrode.session = 0
        return [electrode.answer for electrode in self._electrodes]

    def _call(self, electrode: _Remote[ElectrodeReply], call: ElectrodeCall) -> None:
        electrode.answer = None
        may_join = call.opening and electrode.peer.ready and not electrode.session
        if electrode.taking_part or may_join:
            decode = functools.partial(
                codec.decode_electrode_reply,
                wiring=self._wiring,
                closed=None if call.shared is None else self._open_span,
                opened=call.opening.span if call.opening else None,
            )
            message = codec.encode_electrode_call(call, self._wiring, electrode.join())
            electrode.call(message, decode)
        if call.opening:
            electrode.past_events.extend(call.opening.events)

    def _await(self, nodes: Sequence[_Remote[Answer]]) -> None:
        waited_s = 0.0
        while silent := [node for node in nodes if node.owes_answer]:
            if waited_s >= SILENCE_LIMIT_S:
                for node in silent:
                    node.peer.give_up()
                return
            started_s = time.monotonic()
            self._attend(_WAIT_SLICE_S)
            # A longer gap means that this process stood still too, which is no node's fault.
            waited_s += min(time.monotonic() - started_s, 2 * _WAIT_SLICE_S)
