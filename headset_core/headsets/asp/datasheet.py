"""The `asp` headset's entry in the table."""

from typing import get_args

import numpy as np

from headset_core.headsets.asp.driver import QUADRATURE_READING, AspDriver
from headset_core.headsets.asp.settings import (
    CHANNELS_PER_DIE,
    CURRENTS_NA,
    PATHS,
    SUPPLY_V,
    AspSettings,
    BackendGain,
    ElectrodeGain,
)
from headset_core.headsets.datasheet import Datasheet, Wiring
from headset_core.wires.bundle import Wire

FEEDBACK_STAGE_VALUES = 13

_FULL_SCALE_V = SUPPLY_V / 2 / (min(get_args(ElectrodeGain)) * min(get_args(BackendGain)))

ASP = Datasheet(
    name="asp",
    summary="Analog active electrodes and a back-end signal processor (Xu 2016, chapter 4)",
    settings=AspSettings,
    sample_rates_hz=(500, 1000),
    max_channels=2 * CHANNELS_PER_DIE,
    code_paths=PATHS,
    full_scale_uv=_FULL_SCALE_V * 1e6,
    full_scale_ohm=_FULL_SCALE_V / (CURRENTS_NA.step * 1e-9) / QUADRATURE_READING,
    wiring=Wiring(
        control={"pwm": Wire(np.uint8, optional=True)},
        contribution={
            "input_v": Wire(),
            "feedback_stage": Wire(length=lambda span: FEEDBACK_STAGE_VALUES),
        },
        shared={"cmff_v": Wire()},
        output={"analog_v": Wire()},
    ),
    driver=AspDriver,
    electrode_chip="electrode_node.asp:AspElectrode",
    back_end="backend_node.asp:AspBackEnd",
)
