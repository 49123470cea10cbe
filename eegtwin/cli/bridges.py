"""Commands that present a running headset to existing software."""

import typer

app = typer.Typer(help="Present a running headset to existing software.")
