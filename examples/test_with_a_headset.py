"""Tests of your own, against a headset: pytest examples/test_with_a_headset.py"""

import time

import pytest
from brainflow import BoardIds, BoardShim, BrainFlowInputParams  # type: ignore[import-untyped]

import eegtwin


@pytest.mark.eegtwin({"channels": ["C3", "C4"]}, paused=True)
def test_a_lifted_electrode_is_flagged(eegtwin_headset: eegtwin.Headset) -> None:
    lifted_at = eegtwin_headset.inject("lead_off", site="C3")
    eegtwin_headset.step(500)
    c3, c4 = eegtwin_headset.read(0.4, from_sample=lifted_at).flags[:, -1]
    assert c3 & eegtwin.Flag.LEAD_OFF
    assert not c4 & eegtwin.Flag.LEAD_OFF


@pytest.mark.eegtwin({"channels": ["Fp1"], "contact": {"kind": "wet"}})
def test_brainflow_sees_a_blink(eegtwin_headset: eegtwin.Headset, eegtwin_cyton_port: str) -> None:
    params = BrainFlowInputParams()
    params.serial_port = eegtwin_cyton_port
    board = BoardShim(BoardIds.CYTON_BOARD, params)
    board.prepare_session()
    try:
        board.start_stream()
        eegtwin_headset.inject("blink", amplitude_uv=400)
        deadline_s = time.monotonic() + 30
        while not (board.get_board_data()[1] > 300).any():
            assert time.monotonic() < deadline_s
            time.sleep(0.05)
    finally:
        board.release_session()
