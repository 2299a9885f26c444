"""Vectors and states, in the last axis of an array."""

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Array


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def in_axes(states: Array, axes: Array) -> Array:
    """(..., 6) states, in the axes that are the matrix's columns."""
    return (states.reshape(-1, 3) @ axes).reshape(states.shape)


def turned(states: Array, axis: Array, angle_rad: ArrayLike) -> Array:
    """(..., 6) states, about a unit axis: by one angle, or by one for each of (n, 6)."""
    vectors, angle = states.reshape(-1, 2, 3), np.reshape(angle_rad, (-1, 1, 1))
    along = (vectors @ axis)[..., None] * axis
    moved = along + (vectors - along) * np.cos(angle) + np.cross(axis, vectors) * np.sin(angle)
    return np.asarray(moved.reshape(states.shape))
