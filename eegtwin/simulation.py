"""The whole headset in one process: the live headset's models and clock, with no link between."""

from collections.abc import Callable, Iterator, Sequence

from backend_node.clock import Clock
from electrode_node.electrode import Electrode
from gateway_node.host import Host
from headset_core.headsets import HEADSETS
from headset_core.kernel import load_kernels
from headset_core.parameters import Overrides
from headset_core.samples import Block
from headset_core.scenario.events import Event
from headset_core.scenario.model import Scenario
from headset_core.step import ElectrodeCall, ElectrodeReply, Frames, Scene
from headset_core.timebase import TICKS_PER_MS, Span
from subject_node.subject import Subject

_BLOCK_TICKS = 500 * TICKS_PER_MS

# Watches the wires: it is shown every exchange with the electrodes.
Tap = Callable[[Sequence[ElectrodeCall], Sequence[ElectrodeReply]], None]


class _LocalNodes:
    def __init__(self, scenario: Scenario, overrides: Overrides, tap: Tap | None) -> None:
        self._tap = tap
        self._subject = Subject(scenario)
        self._electrodes = [Electrode(scenario, site, overrides) for site in scenario.electrodes]

    def observe(self, span: Span, events: Sequence[Event]) -> Callable[[], Scene]:
        return lambda: self._subject.observe(span, events)

    def exchange(self, calls: Sequence[ElectrodeCall]) -> list[ElectrodeReply]:
        replies = [node.step(call) for node, call in zip(self._electrodes, calls, strict=True)]
        if self._tap:
            self._tap(calls, replies)
        return replies


class Simulation:
    def __init__(
        self,
        scenario: Scenario,
        block_ticks: int = _BLOCK_TICKS,
        overrides: Overrides | None = None,
        tap: Tap | None = None,
    ) -> None:
        self._ticks_per_sample = scenario.ticks_per_sample
        nodes = _LocalNodes(scenario, overrides or {}, tap)
        self._clock = Clock(scenario, nodes, block_ticks, overrides or {})
        self._host = Host(scenario)
        load_kernels()

    def frames(self, end_sample: int) -> Iterator[Frames]:
        """Run on up to `end_sample`, and give what leaves the headset."""
        end_tick = end_sample * self._ticks_per_sample
        while self._clock.closed_tick < end_tick:
            if frames := self._clock.step(end_tick):
                yield frames

    def blocks(self, end_sample: int) -> Iterator[Block]:
        """Run on up to `end_sample`, and give what its host reads."""
        return map(self._host.receive, self.frames(end_sample))


def compile_every_headset() -> None:
    """Fill the kernel cache, as the container image does when it is built."""
    for name in HEADSETS:
        Simulation(Scenario(headset=name))
