"""The settings of the `asp` headset, its electrode's registers and its nominal figures."""

from typing import Literal, get_args

from pydantic import Field

from headset_core.headsets.datasheet import ChipSettings
from headset_core.wires.registers import BitField, Register, RegisterMap, Value

SUPPLY_V = 1.8
ADC_BITS = 12
PGA_SWING_V = 0.55  # 0.35 V to 1.45 V, about mid-supply (4.5)
INJECTION_HZ = 1000
CHANNELS_PER_DIE = 8
PATHS = ("eeg", "in_phase", "quadrature")

ElectrodeGain = Literal[11, 51, 101]
# The PGA steps of 4.5 do not multiply to the channel gains of figure 4.13. These do.
BackendGain = Literal[9, 18, 24, 36]
ChopFrequency = Literal[0, 500, 1000, 2000, 4000, 8000]
CURRENTS_NA = range(0, 2001, 10)


class AspSettings(ChipSettings):
    electrode_gain: ElectrodeGain = Field(default=101, description="Gain of each electrode")
    backend_gain: BackendGain = Field(default=9, description="Gain of the back end's three paths")
    bandwidth_hz: int = Field(default=200, ge=100, le=300, description="The low-pass, at −3 dB")
    chop_hz: ChopFrequency = Field(default=2000, description="Chopping frequency; 0 is off")
    ripple_reduction: bool = Field(default=True, description="The ripple reduction loop")
    common_mode_cancel: bool = Field(default=True, description="Common-mode feed-forward")
    impedance_current_na: int = Field(
        default=10,
        ge=0,
        le=CURRENTS_NA[-1],
        multiple_of=CURRENTS_NA.step,
        description="Peak current that measures impedance; 0 is off",
    )
    reference_injects: bool = Field(
        default=False, description="The reference injects that current too"
    )

    def electrode_fields(self, is_reference: bool) -> dict[str, Value]:
        injects = self.reference_injects or not is_reference
        return {
            "gain": self.electrode_gain,
            "chop_hz": self.chop_hz,
            "ripple_reduction": self.ripple_reduction,
            "current_na": self.impedance_current_na if injects else 0,
        }


# The thesis gives no register map, so this one is eegtwin's own.
ELECTRODE_REGISTERS = RegisterMap(
    (
        Register(
            "AMPLIFIER",
            address=0,
            fields=(
                BitField("gain", 0, get_args(ElectrodeGain), reset=11),
                BitField("chop_hz", 2, get_args(ChopFrequency), reset=0),
                BitField("ripple_reduction", 5, (False, True), reset=False),
            ),
        ),
        Register("INJECTION", address=1, fields=(BitField("current_na", 0, CURRENTS_NA, reset=0),)),
    )
)


def dies_for(channels: int) -> int:
    """The paper has one back-end die. Channels 9 to 16 take a second, as an extension of it."""
    return -(-channels // CHANNELS_PER_DIE)
