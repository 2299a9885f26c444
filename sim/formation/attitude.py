"""The attitude that guidance commands: the payload on the target, with no twist about it."""

import numpy as np

from flight.constants import EARTH_RADIUS
from flight.maths.quaternion import rotate
from sim.arrays import Array
from sim.astro.relative import lvlh_axes
from sim.astro.vectors import unit
from sim.tables.spacecraft import Spacecraft


def body_axes(states: Array, crafts: list[Spacecraft], own_nadir: bool) -> Array:
    """(time, satellite, 3, 3), as rows, with each looking at its own nadir or at the leader's."""
    lvlh = lvlh_axes(states[:, :1])
    from_target = states[..., :3] - (0 if own_nadir else EARTH_RADIUS * lvlh[..., 0, :])
    guidance = untwisted_axes(np.vecdot(lvlh, from_target[..., None, :])) @ lvlh
    axes = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    mountings = np.array([[rotate(craft.mounting, axis) for axis in axes] for craft in crafts])
    return np.asarray(mountings @ guidance)


def untwisted_axes(from_target: Array) -> Array:
    """Axes, as rows: +X along the given vector, with no twist about it."""
    x = unit(from_target)
    halfway = (x + np.array([1, 0, 0])) / np.maximum(1 + x[..., :1], 1e-12)
    y, z = np.array([0, 1, 0]) - x[..., 1:2] * halfway, np.array([0, 0, 1]) - x[..., 2:] * halfway
    return np.stack([x, y, z], axis=-2)
