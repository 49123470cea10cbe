"""`eegtwin status`, `set` and `inject`."""

import json
from collections.abc import Callable, Collection, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from eegtwin.client import Headset
from headset_core.assignments import parse_value, split_assignment

_TROUBLES = {"offline": "offline", "lead_off": "lead-off", "saturated": "saturated"}


def status(connect: Callable[[], Headset], as_json: bool) -> None:
    with connect() as headset:
        now, rate_hz = headset.status(), headset.sample_rate_hz
        serving = now["state"] in ("running", "paused")
        settings, rates_hz = (headset.settings(), headset.path_rates_hz()) if serving else ({}, {})
    if as_json:
        print(json.dumps({**now, "settings": settings, "path_rates_hz": rates_hz}, indent=2))
        return
    console = Console(markup=False, highlight=False)
    console.print(
        f"{now['state']} at sample {now['sample_index']} ({now['sample_index'] / rate_hz:.1f} s), "
        f"{now['real_time_factor']:.2f}× real time, {now['clients']} clients, "
        f"{now['supply_current_ua']:.0f} µA"
    )
    console.print(" ".join(f"{key}={json.dumps(value)}" for key, value in settings.items()))
    if set(rates_hz.values()) - {0, rate_hz}:
        shared = (f"{p} {hz:.0f}" for p, hz in rates_hz.items() if not p.startswith("reference"))
        console.print(f"samples a second: {', '.join(shared)}")
    headings = ("channel", "impedance kΩ", "RMS µV", "mains µV", "state")
    console.print(_table(headings, [_channel_row(channel) for channel in now["channels"]]))
    headings = ("node", "pid", "step ms", "restarts", "state")
    console.print(_table(headings, [_node_row(node) for node in now["nodes"]]))


def change_settings(connect: Callable[[], Headset], assignments: Sequence[str]) -> None:
    changes = {key.removeprefix("chip."): value for key, value in _parse(assignments).items()}
    with connect() as headset:
        print(f"set from sample {headset.set(**changes)}")


def inject(connect: Callable[[], Headset], kind: str, assignments: Sequence[str]) -> None:
    parameters = _parse(assignments, text_keys=["text"])
    with connect() as headset:
        print(f"{kind} at sample {headset.inject(kind, **parameters)}")


def _parse(assignments: Sequence[str], text_keys: Collection[str] = ()) -> dict[str, Any]:
    pairs = map(split_assignment, assignments)
    return {key: text if key in text_keys else parse_value(text) for key, text in pairs}


def _channel_row(channel: dict[str, Any]) -> list[str]:
    figures = (channel["impedance_ohm"] / 1e3, channel["rms_uv"], channel["mains_uv"])
    troubles = ", ".join(word for key, word in _TROUBLES.items() if channel[key])
    return [channel["site"], *(f"{figure:.1f}" for figure in figures), troubles or "ok"]


def _node_row(node: dict[str, Any]) -> list[str]:
    step_ms = f"{node['step_time_s'] * 1e3:.2f}"
    return [node["name"], str(node["pid"]), step_ms, str(node["restarts"]), node["state"]]


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    table = Table(*headings, box=box.SIMPLE_HEAD)
    for column in table.columns[1:-1]:
        column.justify = "right"
    for row in rows:
        table.add_row(*row)
    return table
