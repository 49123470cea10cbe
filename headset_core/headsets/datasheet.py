"""What the rest of eegtwin knows of a headset: its settings, its wires and its host driver."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from headset_core.arrays import Bools, Codes, Floats
from headset_core.scenario.fields import Table
from headset_core.wires.bundle import Bundle


class ChipSettings(Table):
    """The [chip] table. Each headset adds its own keys."""

    def changed(self, changes: Mapping[str, object]) -> Self:
        """A checked copy with `changes`. Raises InputError."""
        return self.parse({**self.model_dump(), **changes})


@dataclass(frozen=True, slots=True)
class Readings:
    """What a host makes of some frames. Arrays are channels × samples."""

    codes: Codes
    """Signal paths × channels × samples."""
    eeg_uv: Floats
    impedance_ohm: NDArray[np.complex128]
    saturated: Bools
    lead_off: Bools


class Driver(Protocol):
    """The host's software for one headset. It knows codes, registers and nominal gains only."""

    def decode(self, payload: bytes, settings: ChipSettings) -> Readings: ...


@dataclass(frozen=True)
class Wiring:
    """The wires between one electrode and the back end, by their place in a step."""

    control: Bundle
    """To the electrode, as a block begins: clock, configuration, bus."""
    contribution: Bundle
    """From the electrode: what it does to a shared analog node, open loop."""
    shared: Bundle
    """To the electrode: the solved node."""
    output: Bundle
    """From the electrode, as the block ends: its signal."""


@dataclass(frozen=True)
class Datasheet:
    name: str
    summary: str
    settings: type[ChipSettings]
    sample_rates_hz: tuple[int, ...]
    max_channels: int
    code_paths: tuple[str, ...]
    """The signal paths that each channel has an ADC code for."""
    full_scale_uv: float
    """The largest EEG reading at any setting."""
    full_scale_ohm: float
    """The largest impedance reading at any setting; 0 if the headset measures none."""
    wiring: Wiring
    driver: Callable[[int, int], Driver]
    """Takes the number of channels and the sample rate."""
    electrode_chip: str
    """`module:class`. Named, not imported, so that a process loads its own chip alone."""
    back_end: str
