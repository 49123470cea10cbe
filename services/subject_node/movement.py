"""Movement of the electrodes on the skin, and of their cables."""

import numpy as np

from headset_core import sites
from headset_core.arrays import Floats, Wires
from headset_core.scenario.events import CableVibration, Event, Motion
from headset_core.scenario.model import Scenario
from headset_core.seeding import generator
from headset_core.timebase import TICKS_PER_BEAT, Span
from subject_node.episodes import Episodes, swell

# A stride, the sway between strides, and the heel's jolt. The multiples are not whole numbers,
# so no two strides are alike.
_MULTIPLES_OF_PACE = np.array([1.0, 0.47, 2.03, 3.11])
_WEIGHTS = np.array([0.7, 0.35, 0.3, 0.15])


class Movement:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._motions = Episodes[Motion]()
        self._vibrations = Episodes[CableVibration]()
        # The head moves as one, but each electrode rides it with its own lag and looseness.
        self._lags_rad, self._looseness = [], []
        for site in scenario.electrodes:
            random = generator(scenario.seed, sites.place(site), "mount")
            self._lags_rad.append(random.normal(0, 0.6, len(_WEIGHTS)))
            self._looseness.append(random.uniform(0.6, 1.4))

    def apply(self, event: Event) -> None:
        match event:
            case Motion():
                self._motions.start(event)
            case CableVibration():
                self._vibrations.start(event)

    def add_to(self, skins: list[Wires], span: Span) -> None:
        ticks = span.tick_numbers()
        for motion, since_s in self._motions.during(ticks[span.offsets(TICKS_PER_BEAT)]):
            envelope = motion.strength * swell(since_s, motion.duration_s)
            pace_rad = 2 * np.pi * motion.frequency_hz * since_s
            for index in self._scenario.electrodes_in(motion):
                waves = zip(_WEIGHTS, _MULTIPLES_OF_PACE, self._lags_rad[index], strict=True)
                rocking = sum(weight * np.sin(k * pace_rad - lag) for weight, k, lag in waves)
                _add(skins[index], "movement", self._looseness[index] * envelope * rocking)
        for shake, since_s in self._vibrations.during(ticks):
            envelope_a = shake.current_na * 1e-9 * swell(since_s, shake.duration_s)
            current_a = envelope_a * np.sin(2 * np.pi * shake.frequency_hz * since_s)
            for index in self._scenario.electrodes_in(shake):
                _add(skins[index], "cable_current_a", self._looseness[index] * current_a)


def _add(skin: Wires, name: str, values: Floats) -> None:
    skin[name] = skin.get(name, 0.0) + values
