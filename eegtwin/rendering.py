"""Rendering: the samples of a scenario, as fast as one process can make them."""

from eegtwin.files.layout import Montage
from eegtwin.recording import Recording, gather, to_samples
from headset_core.replay.loading import check_recording
from headset_core.scenario.files import ScenarioSource, load_scenario
from headset_core.scenario.model import Scenario


def render(
    scenario: ScenarioSource = None, seconds: float = 10, *, codes: bool = False
) -> Recording:
    """The very samples that a live headset would give, with impedance and truth.

    `scenario` is a path, a dict or a Scenario. `codes` keeps the raw ADC codes too.
    """
    checked = load_scenario(scenario)
    count = to_samples(seconds, checked.sample_rate_hz)
    check_recording(checked)
    from eegtwin.simulation import Simulation  # slow to import, so not before input is checked

    blocks = Simulation(checked).blocks(count)
    return gather(blocks, count, montage_of(checked), without=() if codes else ("codes",))


def montage_of(scenario: Scenario) -> Montage:
    sheet = scenario.datasheet
    return Montage(
        sheet.name,
        scenario.channels,
        scenario.reference,
        scenario.sample_rate_hz,
        sheet.full_scale_uv,
        sheet.full_scale_ohm,
        sheet.full_scale_dc_uv,
    )
