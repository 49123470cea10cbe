"""What the back ends of differential channels share: the reference wire and the PWM wires."""

from collections.abc import Sequence

from backend_node.back_end import BackEnd
from backend_node.pwm_wires import PwmWires
from headset_core.arrays import Wires
from headset_core.headsets.datasheet import ChipSettings
from headset_core.scenario.model import Scenario
from headset_core.timebase import Span


class DifferentialBackEnd(BackEnd):
    def wire_up(self, scenario: Scenario) -> None:
        self.control = PwmWires(scenario)
        self._registers = scenario.datasheet.registers
        self._channels, self._ticks_per_sample = len(scenario.channels), scenario.ticks_per_sample

    def register_words(self, settings: ChipSettings) -> list[dict[int, int]]:
        roles = [False] * self._channels + [True]
        return [self._registers.encode(settings.electrode_fields(role)) for role in roles]

    def solve(
        self, span: Span, settings: ChipSettings, contributions: Sequence[Wires | None]
    ) -> Wires:
        return contributions[-1] or {}

    def supply_a(self, settings: ChipSettings) -> float:
        """The papers count their channels alone."""
        return 0.0
