"""How the spot below the leader sees each satellite. Arrays broadcast, and are in GCRF."""

import numpy as np

from flight.constants import EARTH_RADIUS
from sim.arrays import Array
from sim.astro.vectors import unit

MAX_SOLAR_ZENITH_DEG = 80.0  # under a lower Sun, a look does not count


def arc_from_spot(view_zenith: Array | float, radius_m: float) -> Array:
    """At a round Earth's centre, to a satellite that the spot sees at that angle. In radians."""
    return np.asarray(view_zenith - np.arcsin(EARTH_RADIUS / radius_m * np.sin(view_zenith)))


def spot_below(leader: Array, pole: Array, flattening: float) -> tuple[Array, Array]:
    """Where the line to Earth's centre meets the ellipsoid, and the unit vertical there."""
    stretched = leader + (1 / (1 - flattening) ** 2 - 1) * (leader @ pole)[..., None] * pole
    spot = leader * EARTH_RADIUS / np.sqrt(np.vecdot(leader, stretched))[..., None]
    return spot, unit(stretched)


def view_zenith_deg(position: Array, leader: Array, pole: Array, flattening: float) -> Array:
    spot, up = spot_below(leader, pole, flattening)
    sight = position - spot
    cosine = np.vecdot(sight, up) / np.linalg.norm(sight, axis=-1)
    return np.asarray(np.degrees(np.arccos(cosine.clip(-1, 1))))


def latitude_argument(states: Array, pole: Array) -> Array:
    """The angle from the ascending node."""
    position = states[..., :3]
    normal = np.cross(position, states[..., 3:])
    node = np.cross(pole, normal)
    onward = np.cross(normal, node) / np.linalg.norm(normal, axis=-1, keepdims=True)
    return np.asarray(np.arctan2(np.vecdot(position, onward), np.vecdot(position, node)))
