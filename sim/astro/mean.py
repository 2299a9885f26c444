"""Mean semi-major axes under J2. Satellites that share one do not drift apart along the orbit."""

import numpy as np
from numpy.typing import ArrayLike

from flight.constants import EARTH_RADIUS, J2, MU
from sim.arrays import Array
from sim.astro.elements import semi_major_axis

_J2_STRENGTH = MU * J2 * EARTH_RADIUS**2


def mean_semi_major_axis(states: ArrayLike, pole: ArrayLike) -> Array:
    """To first order in J2, of (..., 6) states.

    It comes from the energy, which J2 conserves. What first order leaves out is nearly the same
    for neighbours, so their difference is right to a fraction of a millimetre in 100 m.
    """
    states, pole = np.asarray(states, dtype=float), np.asarray(pole, dtype=float)
    position, velocity = states[..., :3], states[..., 3:]
    r = np.linalg.norm(position, axis=-1)
    bulge = _J2_STRENGTH * (3 * (position @ pole / r) ** 2 - 1) / (2 * r**3)
    a = semi_major_axis(states)
    energy = -MU / (2 * a) + bulge

    momentum = np.cross(position, velocity)
    h = np.linalg.norm(momentum, axis=-1)
    semi_minor_axis = h * np.sqrt(a / MU)
    mean_bulge = _J2_STRENGTH * (1 - 3 * (momentum @ pole / h) ** 2) / (4 * semi_minor_axis**3)
    return np.asarray(-MU / (2 * (energy - mean_bulge)))


def match_mean_axes(states: ArrayLike, pole: ArrayLike) -> Array:
    """Trims the speeds of (n, 6) states until each has the first one's mean semi-major axis."""
    matched = np.array(states, dtype=float)
    velocity = matched[:, 3:]
    for _ in range(5):  # each pass gains about three digits
        axes = mean_semi_major_axis(matched, pole)
        energy_gain = MU / 2 * (1 / axes - 1 / axes[0])
        velocity *= np.sqrt(1 + 2 * energy_gain / np.vecdot(velocity, velocity))[:, None]
    return matched
