"""The `cmfb` headset as its chips and its host agree on it (Xu 2011; Xu 2016, chapter 3)."""

from dataclasses import replace
from typing import Literal, get_args

import numpy as np
from pydantic import Field

from headset_core.headsets.datasheet import ChipSettings, Datasheet, Readings, Wiring
from headset_core.headsets.lead_off import HUM_PERIOD_S, HumDetector, Window
from headset_core.headsets.signal_path import Bandwidth, ChopFrequency
from headset_core.timebase import TICKS_PER_MS
from headset_core.wires import pwm, recorder
from headset_core.wires.bundle import FEEDBACK_STAGE, PWM, Wire
from headset_core.wires.registers import SWITCH, BitField, Register, RegisterMap, Value

OUTPUT_LIMIT_V = 0.8
SAR_BITS = 7
TRIAL_TICKS = 16 * TICKS_PER_MS
CALIBRATION_TICKS = 2 * SAR_BITS * TRIAL_TICKS

Gain = Literal[3, 10, 50, 100]
BOOST_TRIMS = range(64)


class CmfbSettings(ChipSettings):
    electrode_gain: Gain = Field(default=100, description="Gain of each electrode")
    bandwidth_hz: Bandwidth = 150
    chop_hz: ChopFrequency = Field(default=500, description="Chopping frequency; 0 is off")
    common_mode_cancel: bool = Field(default=True, description="Common-mode feedback")
    impedance_boost: bool = Field(default=True, description="Positive feedback to the input")
    boost_trim: int = Field(
        default=24, ge=0, le=BOOST_TRIMS[-1], description="The fine Cfb; unstable from about 58"
    )
    trimming: bool = Field(default=True, description="Apply the ripple and offset calibrations")

    def electrode_fields(self, is_reference: bool) -> dict[str, Value]:
        return {"gain": self.electrode_gain, **self.model_dump()}


# The papers say nothing of configuration, so the electrode gets the PWM wire of chapter 4.
CALIBRATE = Register("CALIBRATE", 2, (BitField("start", 0, SWITCH, False, "Clears itself"),))
REGISTERS = RegisterMap(
    (
        Register(
            "AMPLIFIER",
            0,
            (
                BitField("gain", 0, get_args(Gain), 3, "Switches C2 and the coarse Cfb"),
                BitField("chop_hz", 2, get_args(ChopFrequency), 0, "Divides the clock"),
                BitField("trimming", 5, SWITCH, False, "Powers both DACs"),
            ),
        ),
        Register(
            "BOOST",
            1,
            (
                BitField("boost_trim", 0, BOOST_TRIMS, 0, "The fine Cfb"),
                BitField("impedance_boost", 6, SWITCH, False, "Closes the loop"),
            ),
        ),
        CALIBRATE,
    )
)


class CmfbDriver:
    """The recorder takes each electrode on its own, and the host subtracts the reference."""

    def __init__(self, channels: int, electrodes: int, sample_rate_hz: int) -> None:
        self._electrodes = electrodes
        self._clipped = Window(electrodes, round(HUM_PERIOD_S * sample_rate_hz), at_start=False)
        self._lead_off = HumDetector(channels, sample_rate_hz)

    def decode(self, payload: bytes, settings: ChipSettings) -> Readings:
        assert isinstance(settings, CmfbSettings)
        codes, busy = recorder.unpack(payload, self._electrodes)
        output_v, limit_v = recorder.to_volts(codes), 0.95 * OUTPUT_LIMIT_V
        clipped = self._clipped.lately(np.abs(output_v) >= limit_v)
        eeg_uv = (output_v[-1] - output_v[:-1]) * (1e6 / settings.electrode_gain)  # it inverts
        return Readings(
            codes=np.array([codes[:-1], np.broadcast_to(codes[-1], codes[:-1].shape)]),
            eeg_uv=eeg_uv,
            saturated=clipped[:-1] | clipped[-1],
            lead_off=self._lead_off.detect(eeg_uv),
            calibrating=busy[:-1] | busy[-1],
        )


CMFB = Datasheet(
    name="cmfb",
    summary="Inverting active electrodes with common-mode feedback (Xu 2011; Xu 2016, chapter 3)",
    settings=CmfbSettings,
    sample_rates_hz=(500, 1000, 2000),
    max_channels=16,
    code_paths=("electrode", "reference"),
    wiring=Wiring(
        control=PWM,
        # An electrode that is calibrating hangs no stage on the loop.
        contribution={"input_v": Wire(), "feedback_stage": replace(FEEDBACK_STAGE, optional=True)},
        shared={"cmfb_v": Wire()},
        output={"analog_v": Wire()},
    ),
    electrode_chip="electrode_node.cmfb:InvertingElectrode",
    back_end="backend_node.cmfb:CmfbBackEnd",
    driver="headset_core.headsets.cmfb:CmfbDriver",
    full_scale_uv=2 * OUTPUT_LIMIT_V / min(get_args(Gain)) * 1e6,
    registers=REGISTERS,
    calibration=(CALIBRATE.address, 1),
    buses=lambda scenario: pwm.buses(scenario.electrodes),
)
