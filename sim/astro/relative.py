"""The leader's LVLH frame, and linear motion in it.

x points away from Earth, z along the orbit normal, and y completes them. Coordinates are
Cartesian, and relative velocities are those seen in the turning frame. All arguments broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Array
from sim.astro.vectors import unit


def lvlh_axes(leader: ArrayLike) -> Array:
    """(..., 3, 3), whose rows are x, y and z: it turns inertial vectors into LVLH."""
    leader = np.asarray(leader, dtype=float)
    x, z = unit(leader[..., :3]), unit(np.cross(leader[..., :3], leader[..., 3:]))
    return np.stack([x, np.cross(z, x), z], axis=-2)


def lvlh_rate(leader: ArrayLike) -> Array:
    """The frame's angular velocity on a two-body orbit, in inertial axes."""
    leader = np.asarray(leader, dtype=float)
    position, velocity = leader[..., :3], leader[..., 3:]
    return np.asarray(np.cross(position, velocity) / np.vecdot(position, position)[..., None])


def to_lvlh(leader: ArrayLike, state: ArrayLike) -> Array:
    """An inertial state, as a state relative to the leader."""
    offset = np.asarray(state, dtype=float) - np.asarray(leader)
    position = offset[..., :3]
    velocity = offset[..., 3:] - np.cross(lvlh_rate(leader), position)
    axes = lvlh_axes(leader)
    return np.concatenate([_turn(axes, position), _turn(axes, velocity)], axis=-1)


def from_lvlh(leader: ArrayLike, relative: ArrayLike) -> Array:
    """A state relative to the leader, as an inertial state."""
    relative, axes = np.asarray(relative, dtype=float), lvlh_axes(leader).mT
    position = _turn(axes, relative[..., :3])
    velocity = _turn(axes, relative[..., 3:]) + np.cross(lvlh_rate(leader), position)
    return np.asarray(np.asarray(leader) + np.concatenate([position, velocity], axis=-1))


def hcw_transition(n: float, t: ArrayLike) -> Array:
    """The exact Hill–Clohessy–Wiltshire transition over `t` seconds, shaped (*t.shape, 6, 6)."""
    angle = n * np.asarray(t, dtype=float)
    s, c, zero = np.sin(angle), np.cos(angle), np.zeros_like(angle)
    v = 2 * np.sin(angle / 2) ** 2  # 1 − cos, without its cancellation over a short step
    rows = [
        [1 + 3 * v, zero, zero, s / n, 2 * v / n, zero],
        [6 * (s - angle), zero + 1, zero, -2 * v / n, (4 * s - 3 * angle) / n, zero],
        [zero, zero, c, zero, zero, s / n],
        [3 * n * s, zero, zero, c, 2 * s, zero],
        [-6 * n * v, zero, zero, -2 * s, 1 - 4 * v, zero],
        [zero, zero, -n * s, zero, zero, c],
    ]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def _turn(matrix: Array, vector: Array) -> Array:
    return np.asarray(np.vecdot(matrix, vector[..., None, :]))
