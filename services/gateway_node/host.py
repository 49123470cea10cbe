"""Frames to samples, with no more knowledge than a real host has."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from headset_core.samples import Block, Flag
from headset_core.scenario.model import Scenario
from headset_core.step import Frames


class Host:
    def __init__(self, scenario: Scenario) -> None:
        self._channels = len(scenario.channels)
        self._driver = scenario.datasheet.driver(self._channels, scenario.sample_rate_hz)

    def receive(self, frames: Frames) -> Block:
        readings = self._driver.decode(frames.payload, frames.settings)
        if readings.eeg_uv.shape[1] != np.count_nonzero(~frames.lost):
            raise ValueError("the payload has the wrong number of frames")
        arrived = ~frames.lost if frames.lost.any() else slice(None)

        def with_gaps(values: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
            whole = np.zeros((*values.shape[:-1], len(frames.lost)), dtype)
            whole[..., arrived] = values
            return whole

        measured = readings.saturated * int(Flag.SATURATED) | readings.lead_off * int(Flag.LEAD_OFF)
        flags = with_gaps(measured, np.uint8)
        flags[:, frames.lost] = Flag.PACKET_LOST
        for electrode in frames.offline:
            is_reference = electrode == self._channels
            flags[slice(None) if is_reference else electrode] |= np.uint8(Flag.OFFLINE)
        return Block(
            first_sample=frames.first_sample,
            eeg_uv=with_gaps(readings.eeg_uv, np.float32),
            flags=flags,
            impedance_ohm=with_gaps(readings.impedance_ohm, np.complex64),
            truth_uv=frames.truth_uv.astype(np.float32),
            codes=with_gaps(readings.codes, np.int32),
            markers=frames.markers,
            timestamp_s=frames.world_time_s,
        )
