import math

from backend_node.stride import Stride
from headset_core.pace import Pace


def after_steps_of(wall_s, pace):
    stride = Stride(pace)
    stride.note_event()
    for _ in range(100):
        stride.note_step(wall_s)
    return stride


def test_blocks_are_long_until_an_event_and_then_as_short_as_the_machine_allows():
    assert Stride(Pace()).block_ms(0) == 80
    assert [after_steps_of(s, Pace()).block_ms(0) for s in (0.002, 0.02, 1)] == [10, 30, 80]


def test_blocks_grow_with_the_speed_and_with_lateness():
    assert Stride(Pace(speed=4)).block_ms(0) == 320
    assert after_steps_of(0.002, Pace()).block_ms(0.1) == 110
    assert Stride(Pace()).block_ms(math.inf) == Stride(Pace(speed=math.inf)).block_ms(0) == 500


def test_a_block_that_the_user_fixed_stays_fixed():
    assert after_steps_of(1, Pace(block_ms=7)).block_ms(math.inf) == 7
