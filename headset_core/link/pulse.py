"""A file that a healthy node keeps touching, for a container's health check to look at."""

import contextlib
import math
import os
import time
from pathlib import Path

_INTERVAL_S = 1.0


class Pulse:
    def __init__(self) -> None:
        name = os.environ.get("EEGTWIN_PULSE_FILE")
        self._path = Path(name) if name else None
        self._touched_s = -math.inf

    def beat(self) -> None:
        if self._path and time.monotonic() - self._touched_s >= _INTERVAL_S:
            self._touched_s = time.monotonic()
            with contextlib.suppress(OSError):  # the failing health check will say so
                self._path.touch()
