"""What a satellite sees of a spherical Earth, in closed form. Angles are in radians.

The reach is the Earth-central angle from the point under the satellite to the edge of its view.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from flight.constants import EARTH_RADIUS
from sim.arrays import Array


def reach(
    radius_m: ArrayLike,
    min_elevation: float,
    half_angle: float = math.pi / 2,
    ground_radius_m: ArrayLike = EARTH_RADIUS,
) -> Array:
    """Out to the least elevation, or to the sensor's half-angle from nadir if that is nearer."""
    sin_horizon = np.asarray(ground_radius_m) / np.asarray(radius_m)
    elevation = np.arccos(np.minimum(math.sin(half_angle) / sin_horizon, 1.0))
    elevation = np.maximum(elevation, min_elevation)
    return np.asarray(np.arccos(sin_horizon * np.cos(elevation)) - elevation)


def time_in_view(period_s: float, reach_rad: float, miss_rad: float = 0.0) -> float:
    """Of a pass whose track misses the station by `miss_rad`, on an Earth that does not turn."""
    return period_s / math.pi * math.acos(min(math.cos(reach_rad) / math.cos(miss_rad), 1.0))


def eclipsed_fraction(radius_m: float, beta_rad: float) -> float:
    """Of a circular orbit, in Earth's cylindrical shadow."""
    cos_horizon = math.sqrt(1 - (EARTH_RADIUS / radius_m) ** 2)
    return math.acos(min(cos_horizon / math.cos(beta_rad), 1.0)) / math.pi


def street_half_width(reach_rad: float, per_plane: int) -> float | None:
    """Of the band that one plane covers without a break; None if its footprints do not touch."""
    if reach_rad <= math.pi / per_plane:
        return None
    return math.acos(math.cos(reach_rad) / math.cos(math.pi / per_plane))
