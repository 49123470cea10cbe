"""A head of three concentric spheres: brain, skull and scalp (Rush and Driscoll 1968)."""

import numpy as np
from numpy.polynomial import legendre

from headset_core.arrays import Floats

BRAIN_RADIUS = 0.87
SKULL_RADIUS = 0.92
SKULL_CONDUCTIVITY = 1 / 40  # against brain and scalp
_TERMS = 80


def _shell_factors() -> Floats:
    """The weight of each Legendre term of the scalp's potential."""
    n = np.arange(1.0, _TERMS + 1)
    skull = SKULL_CONDUCTIVITY
    inner, outer = BRAIN_RADIUS ** (2 * n + 1), SKULL_RADIUS ** (2 * n + 1)
    across = (n + 1) * skull + n
    denominator = (
        across * (n * skull / (n + 1) + 1)
        + (1 - skull) * across * (inner - outer)
        - n * (1 - skull) ** 2 * inner / outer
    )
    factors: Floats = skull * (2 * n + 1) ** 3 / (n * (n + 1) * denominator)
    return factors


def scalp_potential(electrodes: Floats, location: Floats, moment: Floats) -> Floats:
    """At unit vectors `electrodes`, from a dipole in a head of unit radius and conductivity."""
    depth = float(np.linalg.norm(location))
    outward = location / depth
    n = np.arange(1.0, _TERMS + 1)
    weights = _shell_factors() * depth ** (n - 1) / (4 * np.pi)
    cosine = (electrodes * outward).sum(axis=1)
    radial_moment = (moment * outward).sum()
    sideways_moment = (electrodes * moment).sum(axis=1) - cosine * radial_moment
    radial = legendre.legval(cosine, [0, *(n * weights)])
    sideways = legendre.legval(cosine, legendre.legder([0, *weights]))
    potential: Floats = radial_moment * radial + sideways_moment * sideways
    return potential
