"""The command line. Each command imports its work when called, so that `--help` is instant."""

import signal
import sys
import warnings
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from headset_core.errors import EegtwinError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

ScenarioFile = Annotated[
    Path | None, typer.Argument(metavar="SCENARIO", help="A TOML file. Default: 8 dry channels.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, such as chip.chop_hz=0."),
]
Seconds = Annotated[float, typer.Option(help="How many seconds of samples.")]
Output = Annotated[Path, typer.Option("--output", "-o", help="A .bdf, .edf, .csv or .fif file.")]
Extras = Annotated[
    str, typer.Option("--with", metavar="impedance,truth", help="Signals to add to the EEG.")
]
Address = Annotated[str, typer.Option(metavar="HOST:PORT", help="The headset's gRPC address.")]

_ADDRESS = "127.0.0.1:50051"


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"eegtwin {version('eegtwin')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A virtual EEG headset that behaves as the silicon does."""


@app.command()
def up(
    scenario: ScenarioFile = None,
    overrides: Overrides = None,
    grpc_port: Annotated[int, typer.Option(help="0 is any free port.")] = 50051,
    http_port: Annotated[int, typer.Option(help="For /metrics. 0 is any free port.")] = 9750,
    speed: Annotated[str, typer.Option(metavar="N|max", help="A multiple of real time.")] = "1",
    block_ms: Annotated[
        int, typer.Option(help="Device time per step: less answers sooner, more saves CPU.")
    ] = 20,
    paused: Annotated[
        bool, typer.Option("--paused", help="Wait at sample 0 for a client to resume or step.")
    ] = False,
) -> None:
    """Run a headset, one process for each chip, until Ctrl-C."""
    from eegtwin.commands.up import up
    from gateway_node.listening import Listening
    from headset_core.pace import Pace
    from headset_core.scenario.files import load_scenario

    pace = Pace.checked(speed, block_ms, paused)
    up(load_scenario(scenario, overrides or ()), pace, Listening(grpc_port, http_port))


@app.command()
def render(
    seconds: Seconds,
    output: Output,
    scenario: ScenarioFile = None,
    overrides: Overrides = None,
    extras: Extras = "",
) -> None:
    """Write a scenario's samples to a file, as fast as possible."""
    from eegtwin.commands.render import render
    from headset_core.scenario.files import load_scenario

    render(load_scenario(scenario, overrides or ()), seconds, output, extras)


@app.command()
def record(
    seconds: Seconds,
    output: Output,
    from_sample: Annotated[
        int | None, typer.Option(help="Start here, up to 60 s back. Default: now.")
    ] = None,
    extras: Extras = "",
    address: Address = _ADDRESS,
) -> None:
    """Record a running headset to a file."""
    from eegtwin.commands.record import record

    record(address, seconds, output, extras, from_sample)


@app.command()
def status(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    address: Address = _ADDRESS,
) -> None:
    """Show a running headset's settings, channels and nodes."""
    from eegtwin.commands.control import status

    status(address, as_json)


@app.command("set")
def change_settings(
    settings: Annotated[list[str], typer.Argument(metavar="KEY=VALUE...", help="Keys of [chip].")],
    address: Address = _ADDRESS,
) -> None:
    """Change chip settings, as in: set backend_gain=18."""
    from eegtwin.commands.control import change_settings

    change_settings(address, settings)


@app.command()
def inject(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="blink, motion, eyes_closed, ...")],
    parameters: Annotated[list[str] | None, typer.Argument(metavar="[KEY=VALUE]...")] = None,
    address: Address = _ADDRESS,
) -> None:
    """Cause an event, as in: inject lead_off site=C3."""
    from eegtwin.commands.control import inject

    inject(address, kind, parameters or ())


def _fail(message: str) -> NoReturn:
    print("error:", *message.split("\n"), file=sys.stderr)
    sys.exit(2)


def main() -> None:
    # Both signals unwind the stack, which closes files and stops nodes. A shell starts background
    # jobs with SIGINT ignored, so that one is set too.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        sys.exit(app(sys.argv[1:] or ["--help"], prog_name="eegtwin", standalone_mode=False))
    except typer.TyperException as error:
        _fail(f"{error.format_message()} (see --help)")
    except EegtwinError as error:
        _fail(str(error))
    except (KeyboardInterrupt, typer.Abort):
        sys.exit(130)
