"""What the clock asks of a headset's back end."""

from collections.abc import Sequence
from typing import Protocol

from headset_core.arrays import Wires
from headset_core.headsets.datasheet import ChipSettings
from headset_core.parameters import Overrides
from headset_core.scenario.model import Scenario
from headset_core.timebase import Span


class BackEnd(Protocol):
    """Sequences run over the scenario's electrodes, with None for an open wire.

    A block goes through `drive`, `solve` and `acquire`. The next block's `drive` may come before
    this one's `acquire`, which is why the settings come with each call.
    """

    def __init__(self, scenario: Scenario, overrides: Overrides) -> None: ...

    def program(self, settings: ChipSettings, tick: int) -> int:
        """Start sending `settings` to the electrodes, and return the tick where they act."""

    def drive(self, span: Span) -> Sequence[Wires]:
        """The control wires to each electrode."""

    def solve(
        self, span: Span, settings: ChipSettings, contributions: Sequence[Wires | None]
    ) -> Wires:
        """The shared analog node."""

    def acquire(self, span: Span, settings: ChipSettings, outputs: Sequence[Wires | None]) -> bytes:
        """The span's samples as the host gets them, in frames of equal length."""

    def supply_a(self, settings: ChipSettings) -> float: ...
