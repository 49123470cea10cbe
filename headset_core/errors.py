"""Errors whose message is one line that a user can act on."""

import difflib
from collections.abc import Iterable


class EegtwinError(Exception):
    """The base of every error that eegtwin raises on purpose."""


class InputError(EegtwinError, ValueError):
    """A scenario, setting, event or argument was refused. Nothing was changed."""


class UnavailableError(EegtwinError, ConnectionError):
    """The headset could not be started or reached, or it went away."""


class RestartedError(EegtwinError):
    """The device restarted, so its sample index began again at zero."""


def nearest(word: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    by_lower_case = {candidate.lower(): candidate for candidate in candidates}
    matches = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def suggest(word: str, candidates: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest valid one, or all of them."""
    valid = list(candidates)
    match = nearest(word, valid)
    return f"did you mean {match}?" if match else f"use one of {', '.join(valid)}"


def quoted(value: object, limit: int = 60) -> str:
    """A user's value, fit for a one-line message."""
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."
