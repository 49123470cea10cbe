"""The objects of a step to and from protobuf.

Kernels check no bounds, so decoding checks every array's length and that it is finite.
"""

import functools
import json
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from headset_core.arrays import Wires
from headset_core.headsets.datasheet import ChipSettings, Wiring
from headset_core.link.envelope import BadMessage
from headset_core.samples import Marker
from headset_core.scenario.events import Event, parse_event
from headset_core.scenario.model import Scenario
from headset_core.step import MAX_SPAN_TICKS, ElectrodeCall, ElectrodeReply, Frames, Opening, Scene
from headset_core.timebase import Span
from headset_core.v1 import wire_pb2 as wire
from headset_core.wires.bundle import SKIN, Bundle
from headset_core.wires.logic import Burst

Parsed = TypeVar("Parsed")

_OWN_SKIN = {name: spec for name, spec in SKIN.items() if name != "common_mode_v"}


def encode_welcome(scenario: Scenario, run_id: str) -> wire.Welcome:
    text = scenario.model_dump_json(exclude={"events"}, exclude_none=True)
    return wire.Welcome(run_id=run_id, scenario_json=text)


def decode_scenario(welcome: wire.Welcome) -> Scenario:
    return _from_json(Scenario.parse, welcome.scenario_json)


def encode_subject_call(span: Span, events: Iterable[Event]) -> wire.Envelope:
    call = wire.SubjectCall(span=_encode_span(span), events_json=_encode_events(events))
    return wire.Envelope(subject_call=call)


def decode_subject_call(
    envelope: wire.Envelope, scenario: Scenario
) -> tuple[Span, Sequence[Event]]:
    call = _body(envelope, "subject_call")
    return _decode_span(call.span), _decode_events(call.events_json, scenario)


def encode_scene(scene: Scene) -> wire.Envelope:
    envelope = wire.Envelope()
    envelope.subject_answer.truth_uv = scene.truth_uv.tobytes()
    envelope.subject_answer.markers.extend(_encode_markers(scene.markers))
    envelope.subject_answer.common_mode_v = scene.skins[0]["common_mode_v"].tobytes()
    for skin in scene.skins:
        own = {name: values for name, values in skin.items() if name in _OWN_SKIN}
        _encode_wires(own, envelope.subject_answer.skins.add())
    return envelope


def decode_scene(envelope: wire.Envelope, scenario: Scenario, span: Span) -> Scene:
    answer = _body(envelope, "subject_answer")
    if len(answer.skins) != len(scenario.electrodes):
        raise BadMessage("the wrong number of skins")
    samples = span.every(scenario.ticks_per_sample)
    if any(not samples.start <= marker.sample <= samples.stop for marker in answer.markers):
        raise BadMessage("a marker of another block")
    body = {"common_mode_v": _decode_array(answer.common_mode_v, np.float64, span.ticks)}
    return Scene(
        [_decode_wires(skin, _OWN_SKIN, span) | body for skin in answer.skins],
        _decode_truth(answer.truth_uv, scenario, len(samples)),
        _decode_markers(answer.markers),
    )


def encode_electrode_call(call: ElectrodeCall, earlier_events: Iterable[Event]) -> wire.Envelope:
    envelope = wire.Envelope()
    message = envelope.electrode_call
    message.SetInParent()
    _encode_wires(call.shared, message.shared)
    if opening := call.opening:
        message.span.CopyFrom(_encode_span(opening.span))
        message.events_json.extend(_encode_events([*earlier_events, *opening.events]))
        _encode_wires(opening.skin, message.skin)
        _encode_wires(opening.control, message.control)
    return envelope


def decode_electrode_call(
    envelope: wire.Envelope, scenario: Scenario, open_span: Span | None
) -> ElectrodeCall:
    message, wiring = _body(envelope, "electrode_call"), scenario.datasheet.wiring
    opening = None
    if message.HasField("span"):
        span = _decode_span(message.span)
        opening = Opening(
            span,
            _decode_events(message.events_json, scenario),
            _decode_wires(message.skin, SKIN, span),
            _decode_wires(message.control, wiring.control, span),
        )
    return ElectrodeCall(_decode_half(message, "shared", wiring.shared, open_span), opening)


def encode_electrode_reply(reply: ElectrodeReply) -> wire.Envelope:
    envelope = wire.Envelope()
    envelope.electrode_answer.supply_a = reply.supply_a
    _encode_wires(reply.output, envelope.electrode_answer.output)
    _encode_wires(reply.contribution, envelope.electrode_answer.contribution)
    return envelope


def decode_electrode_reply(
    envelope: wire.Envelope, wiring: Wiring, closed: Span | None, opened: Span | None
) -> ElectrodeReply:
    answer = _body(envelope, "electrode_answer")
    return ElectrodeReply(
        _decode_half(answer, "output", wiring.output, closed),
        _decode_half(answer, "contribution", wiring.contribution, opened),
        answer.supply_a,
    )


def encode_frames(frames: Frames, timestamp_s: float, wall_period_s: float) -> wire.Frames:
    return wire.Frames(
        first_sample=frames.first_sample,
        payload=frames.payload,
        settings_json=frames.settings.model_dump_json(),
        lost=frames.lost.tobytes(),
        offline=frames.offline,
        markers=_encode_markers(frames.markers),
        world_time_s=frames.world_time_s,
        world_period_s=frames.world_period_s,
        supply_a=frames.supply_a,
        truth_uv=frames.truth_uv.tobytes(),
        traffic=[wire.Frames.Burst(**burst._asdict()) for burst in frames.traffic],
        timestamp_s=timestamp_s,
        wall_period_s=wall_period_s,
    )


def decode_frames(message: wire.Frames, scenario: Scenario) -> Frames:
    lost = np.frombuffer(message.lost, np.uint8) != 0
    if not 0 < len(lost) <= scenario.sample_rate_hz:
        raise BadMessage("the wrong number of samples")
    if max(message.offline, default=0) >= len(scenario.electrodes):
        raise BadMessage("no such electrode")
    if not math.isfinite(message.timestamp_s + message.wall_period_s):
        raise BadMessage("no time")
    return Frames(
        first_sample=message.first_sample,
        payload=message.payload,
        settings=decode_settings(type(scenario.chip), message.settings_json),
        lost=lost,
        offline=tuple(message.offline),
        markers=_decode_markers(message.markers),
        world_time_s=message.world_time_s,
        world_period_s=message.world_period_s,
        supply_a=message.supply_a,
        traffic=tuple(Burst(b.bus, b.first_tick, b.data) for b in message.traffic),
        truth_uv=_decode_truth(message.truth_uv, scenario, len(lost)),
    )


def _body(envelope: wire.Envelope, name: str) -> Any:
    if envelope.WhichOneof("body") != name:
        raise BadMessage(f"not a {name}")
    return getattr(envelope, name)


def _from_json(parse: Callable[[object], Parsed], text: str) -> Parsed:
    try:
        return parse(json.loads(text))
    except (ValueError, RecursionError) as error:
        raise BadMessage(str(error)) from error


@functools.lru_cache(maxsize=4)
def decode_settings(settings: type[ChipSettings], text: str) -> ChipSettings:
    return _from_json(settings.parse, text)


def _encode_events(events: Iterable[Event]) -> list[str]:
    return [event.model_dump_json(exclude_none=True) for event in events]


def _decode_events(texts: Iterable[str], scenario: Scenario) -> tuple[Event, ...]:
    def parse(data: object) -> Event:
        event = parse_event(data)
        scenario.check_event(event)
        return event

    return tuple(_from_json(parse, text) for text in texts)


def _encode_markers(markers: Iterable[Marker]) -> list[wire.Frames.Marker]:
    return [
        wire.Frames.Marker(sample=m.sample, kind=m.kind, text=m.text, duration_s=m.duration_s)
        for m in markers
    ]


def _decode_markers(messages: Iterable[wire.Frames.Marker]) -> tuple[Marker, ...]:
    return tuple(Marker(m.sample, m.kind, m.text, m.duration_s) for m in messages)


def _encode_span(span: Span) -> wire.Span:
    return wire.Span(first_tick=span.first_tick, ticks=span.ticks, settle=span.settle)


def _decode_span(message: wire.Span) -> Span:
    if not 0 < message.ticks <= MAX_SPAN_TICKS or abs(message.first_tick) > 2**52:
        raise BadMessage("an impossible span")
    return Span(message.first_tick, message.ticks, message.settle)


def _encode_wires(wires: Wires | None, message: wire.Wires) -> None:
    if wires is not None:
        message.SetInParent()
        for name, values in wires.items():
            message.signals[name] = values.tobytes()


def _decode_half(message: Any, field: str, bundle: Bundle, span: Span | None) -> Wires | None:
    """Wires that must be there if, and only if, there is a block for them."""
    if message.HasField(field) != (span is not None):
        raise BadMessage(f"{field} is out of turn")
    return None if span is None else _decode_wires(getattr(message, field), bundle, span)


def _decode_wires(message: wire.Wires, bundle: Bundle, span: Span) -> Wires:
    signals = message.signals
    return {
        name: _decode_array(
            signals.get(name, b""), spec.dtype, spec.length(span) if spec.length else None
        )
        for name, spec in bundle.items()
        if name in signals or not spec.optional
    }


def _decode_truth(data: bytes, scenario: Scenario, samples: int) -> NDArray[Any]:
    channels = len(scenario.channels)
    return _decode_array(data, np.float64, channels * samples).reshape(channels, samples)


def _decode_array(data: bytes, dtype: type[np.generic], length: int | None) -> NDArray[Any]:
    # A writable copy has the array type that the kernels were compiled for.
    try:
        values = np.frombuffer(bytearray(data), dtype)
    except ValueError:
        raise BadMessage("an array of the wrong length") from None
    if length not in (len(values), None):
        raise BadMessage("an array of the wrong length")
    # A sum of squares is the quickest way to ask, and refuses absurd values too.
    if dtype is np.float64 and not math.isfinite(np.vdot(values, values)):
        raise BadMessage("an array that is not finite")
    return values
