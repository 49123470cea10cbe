"""What a command tells the person who runs it."""

import sys


def say_ready(text: str) -> None:
    print(f"ready: {text}", flush=True)


def note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr, flush=True)
