"""The `passive` headset: the papers' baseline (Xu 2011, III-B; Xu 2016, 2.2.4 and 3.5.2)."""

import numpy as np
from pydantic import Field

from headset_core.headsets.datasheet import ChipSettings, Datasheet, Readings, Wiring
from headset_core.headsets.lead_off import HumDetector
from headset_core.headsets.signal_path import Bandwidth
from headset_core.wires import recorder
from headset_core.wires.bundle import Wire

GAIN = 100
OUTPUT_LIMIT_V = 2.4


class PassiveSettings(ChipSettings):
    bandwidth_hz: Bandwidth = 150
    common_mode_cancel: bool = Field(default=False, description="The driven right leg")


class PassiveDriver:
    def __init__(self, channels: int, electrodes: int, sample_rate_hz: int) -> None:
        self._channels = channels
        self._lead_off = HumDetector(channels, sample_rate_hz)

    def decode(self, payload: bytes, settings: ChipSettings) -> Readings:
        codes, _ = recorder.unpack(payload, self._channels)
        output_v = recorder.to_volts(codes)
        eeg_uv = output_v * (1e6 / GAIN)
        return Readings(
            codes=codes[None],
            eeg_uv=eeg_uv,
            saturated=np.abs(output_v) >= 0.98 * OUTPUT_LIMIT_V,
            lead_off=self._lead_off.detect(eeg_uv),
        )


PASSIVE = Datasheet(
    name="passive",
    summary="Passive electrodes, bare cables and an instrumentation amplifier (Xu 2011, III-B)",
    settings=PassiveSettings,
    sample_rates_hz=(500, 1000, 2000),
    max_channels=16,
    code_paths=("eeg",),
    wiring=Wiring(
        control={},
        contribution={"input_v": Wire()},
        shared={"leg_v": Wire()},
        output={"analog_v": Wire(), "rest_v": Wire(length=lambda span: 1, optional=True)},
    ),
    electrode_chip="electrode_node.passive:PassiveElectrode",
    back_end="backend_node.passive:PassiveBackEnd",
    driver="headset_core.headsets.passive:PassiveDriver",
    full_scale_uv=recorder.FULL_SCALE_V / GAIN * 1e6,
)
