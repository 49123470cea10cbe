"""`eegtwin render`."""

from pathlib import Path

from eegtwin.commands.output import parse_extras, recording_to
from eegtwin.files.layout import Layout
from eegtwin.progress import progress, waiting
from eegtwin.recording import to_samples
from eegtwin.rendering import montage_of
from headset_core.scenario.model import Scenario


def render(scenario: Scenario, seconds: float, output: Path, extras: str) -> None:
    count = to_samples(seconds, scenario.sample_rate_hz)
    layout = Layout(montage_of(scenario), count, *parse_extras(extras))
    with recording_to(output, layout) as recorder:
        with waiting("loading the circuits (the first run compiles them)"):
            from eegtwin.simulation import Simulation

            simulation = Simulation(scenario)
        with progress("rendering", count) as advance:
            for block in simulation.blocks(count):
                recorder.add(block)
                advance(recorder.samples)
