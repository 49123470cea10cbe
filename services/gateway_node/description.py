"""The device's description of itself, made from the same tables that check its input."""

from importlib.metadata import version
from typing import Any

from google.protobuf import struct_pb2

from gateway_node.run import Run
from headset_core import sites
from headset_core.api import to_struct
from headset_core.scenario.events import EVENT_KINDS, SettingChange
from headset_core.scenario.fields import Table
from headset_core.v1 import headset_pb2 as api

_TYPES = {
    "boolean": api.PARAMETER_TYPE_SWITCH,
    "integer": api.PARAMETER_TYPE_INTEGER,
    "number": api.PARAMETER_TYPE_NUMBER,
    "string": api.PARAMETER_TYPE_TEXT,
}


def describe(run: Run) -> api.DescribeResponse:
    scenario, sheet = run.scenario, run.scenario.datasheet
    return api.DescribeResponse(
        headset=sheet.name,
        summary=sheet.summary,
        run_id=run.id,
        sample_rate_hz=scenario.sample_rate_hz,
        channels=map(_electrode, scenario.channels),
        reference=_electrode(scenario.reference),
        code_paths=sheet.code_paths,
        full_scale_uv=sheet.full_scale_uv,
        full_scale_ohm=sheet.full_scale_ohm,
        settings=_parameters(sheet.settings, scenario.electrodes),
        events=[
            api.EventKind(
                kind=kind, summary=event.__doc__, parameters=_parameters(event, scenario.electrodes)
            )
            for kind, event in EVENT_KINDS.items()
            if event is not SettingChange
        ],
        version=version("eegtwin"),
    )


def _electrode(site: str) -> api.Electrode:
    x, y, z = sites.position(site)
    return api.Electrode(site=site, x=x, y=y, z=z)


def _parameters(table: type[Table], worn: tuple[str, ...]) -> list[api.Parameter]:
    schema = table.model_json_schema()
    parameters = []
    for name, field in schema["properties"].items():
        if name in ("kind", "at_s"):
            continue
        rules = {**field, **field.get("anyOf", [{}])[0]}  # the second of anyOf is "left out"
        parameters.append(
            api.Parameter(
                name=name,
                summary=rules["description"],
                type=_TYPES[rules["type"]],
                required=name in schema.get("required", ()),
                default_value=None if rules.get("default") is None else _value(rules["default"]),
                choices=map(_value, worn if name == "site" else rules.get("enum", ())),
                minimum=rules.get("minimum"),
                maximum=rules.get("maximum"),
                step=rules.get("multipleOf"),
            )
        )
    return parameters


def _value(plain: Any) -> struct_pb2.Value:
    return to_struct({"": plain}).fields[""]
