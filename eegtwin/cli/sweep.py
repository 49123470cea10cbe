"""The command for many renders."""

import typer

app = typer.Typer()
