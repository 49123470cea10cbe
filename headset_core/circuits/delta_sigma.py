"""A second-order, one-bit ΔΣ loop.

    input ─▶(+)─▶ ∫ ─▶(+)─▶ ∫ ─▶ comparator ─┬─▶ bit
             ▲─ DAC ───▲─────────────────────┘

Both integrators are counted in units of the second one's feedback, which one bit cannot tell from
any other scale. Their limits are what brings the loop back from an overload.
"""

from typing import NamedTuple

from headset_core.circuits.feedback import clip
from headset_core.kernel import inlined

_FIRST_LIMIT, _SECOND_LIMIT = 2.5, 8.0


class Integrators(NamedTuple):
    first: float
    second: float


@inlined
def modulate(held: Integrators, if_high: float, if_low: float) -> tuple[bool, Integrators]:
    """One clock period. The first integrator gains `if_high` or `if_low`, as the bit comes out.

    It is exact for any DAC pulse that is centred in the period, whatever its width.
    """
    high = held.second >= 0
    ramp = if_high / 2 - 1 if high else if_low / 2 + 1
    first = clip(held.first + (if_high if high else if_low), _FIRST_LIMIT)
    return high, Integrators(first, clip(held.second + held.first + ramp, _SECOND_LIMIT))
