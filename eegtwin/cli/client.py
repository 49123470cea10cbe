"""Commands that talk to a running headset."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eegtwin.cli import options as opt

if TYPE_CHECKING:
    from eegtwin.client import Headset

app = typer.Typer()


def _connector(address: str, token: str | None, tls_ca: Path | None) -> Callable[[], "Headset"]:
    from eegtwin.client import connect

    return functools.partial(connect, address, token=token, tls_ca=tls_ca)


@app.command()
def record(
    seconds: opt.Seconds,
    output: opt.Output,
    from_sample: Annotated[
        int | None, typer.Option(help="Start here, up to 60 s back. Default: now.")
    ] = None,
    extras: opt.Extras = "",
    address: opt.Address = opt.ADDRESS,
    token: opt.Token = None,
    tls_ca: opt.TlsCa = None,
) -> None:
    """Record a running headset to a file."""
    from eegtwin.commands.record import record

    record(_connector(address, token, tls_ca), seconds, output, extras, from_sample)


@app.command()
def status(
    as_json: opt.AsJson = False,
    address: opt.Address = opt.ADDRESS,
    token: opt.Token = None,
    tls_ca: opt.TlsCa = None,
) -> None:
    """Show a running headset's settings, channels and nodes."""
    from eegtwin.commands.control import status

    status(_connector(address, token, tls_ca), as_json)


@app.command("set")
def change_settings(
    settings: Annotated[list[str], typer.Argument(metavar="KEY=VALUE...", help="Keys of [chip].")],
    address: opt.Address = opt.ADDRESS,
    token: opt.Token = None,
    tls_ca: opt.TlsCa = None,
) -> None:
    """Change chip settings, as in: set backend_gain=18."""
    from eegtwin.commands.control import change_settings

    change_settings(_connector(address, token, tls_ca), settings)


@app.command()
def inject(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="blink, motion, eyes_closed, ...")],
    parameters: Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...")] = None,
    address: opt.Address = opt.ADDRESS,
    token: opt.Token = None,
    tls_ca: opt.TlsCa = None,
) -> None:
    """Cause an event, as in: inject lead_off site=C3."""
    from eegtwin.commands.control import inject

    inject(_connector(address, token, tls_ca), kind, parameters or ())


@app.command()
def register(
    chip: Annotated[str, typer.Argument(help="A site, a bus address such as 0x42, or all.")],
    register: Annotated[str, typer.Argument(help="Its address or its name.")],
    value: Annotated[str | None, typer.Argument(help="Write this, such as 0x2E.")] = None,
    address: opt.Address = opt.ADDRESS,
    token: opt.Token = None,
    tls_ca: opt.TlsCa = None,
) -> None:
    """Read or write an electrode's register, as in: register C3 AMPLIFIER."""
    from eegtwin.commands.firmware import access_register

    access_register(_connector(address, token, tls_ca), chip, register, value)


@app.command()
def capture(
    output: Annotated[Path, typer.Option("--output", "-o", help="A .vcd file.")],
    seconds: Annotated[float, typer.Option(help="Up to 1.")] = 0.02,
    from_sample: Annotated[
        int | None, typer.Option(help="Start here, up to 10 s back. Default: now.")
    ] = None,
    address: opt.Address = opt.ADDRESS,
    token: opt.Token = None,
    tls_ca: opt.TlsCa = None,
) -> None:
    """Save the I²C, SPI and PWM wires for a logic analyser."""
    from eegtwin.commands.firmware import capture

    capture(_connector(address, token, tls_ca), output, seconds, from_sample)
