"""Keplerian elements and two-body motion, for closed orbits.

A state is position and velocity in its last axis, (..., 6), in SI units and an inertial frame.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from flight.constants import MU
from sim.arrays import Array

_ROUND = 1e-12  # an eccentricity, or the sine of an inclination, below this is rounding error


class Elements(NamedTuple):
    """Osculating elements: numbers, or arrays that broadcast together."""

    a_m: Array | float
    e: Array | float
    inclination_rad: Array | float
    raan_rad: Array | float
    argp_rad: Array | float
    true_anomaly_rad: Array | float


def mean_motion(a_m: ArrayLike) -> Array:
    return np.asarray(np.sqrt(MU / np.asarray(a_m, dtype=float) ** 3))


def period_s(a_m: float) -> float:
    return math.tau * math.sqrt(a_m**3 / MU)


def semi_major_axis(state: ArrayLike) -> Array:
    position, velocity = _split(state)
    return np.asarray(1 / (2 / _norm(position) - np.vecdot(velocity, velocity) / MU))


def to_state(elements: Elements) -> Array:
    a, e, inclination, raan, argp, anomaly = (
        value[..., None] for value in np.broadcast_arrays(*map(np.asarray, elements))
    )
    node = np.concatenate([np.cos(raan), np.sin(raan), np.zeros(raan.shape)], axis=-1)
    tilt = np.cos(inclination)
    apex = np.concatenate([-np.sin(raan) * tilt, np.cos(raan) * tilt, np.sin(inclination)], axis=-1)
    p, u = a * (1 - e**2), argp + anomaly
    position = p / (1 + e * np.cos(anomaly)) * (np.cos(u) * node + np.sin(u) * apex)
    velocity = np.sqrt(MU / p) * (
        (np.cos(u) + e * np.cos(argp)) * apex - (np.sin(u) + e * np.sin(argp)) * node
    )
    return np.concatenate([position, velocity], axis=-1)


def from_state(state: ArrayLike) -> Elements:
    """Angles lie in [0, 2π]. An equatorial orbit's node is +x; a circle's perigee is its node."""
    position, velocity = _split(state)
    momentum = np.cross(position, velocity)
    normal = momentum / _norm(momentum)[..., None]
    sine = np.hypot(normal[..., 0], normal[..., 1])
    raan = np.where(sine < _ROUND, 0.0, np.arctan2(normal[..., 0], -normal[..., 1]))
    node = np.stack([np.cos(raan), np.sin(raan), np.zeros_like(raan)], axis=-1)
    apex = np.cross(normal, node)
    to_perigee = np.cross(velocity, momentum) / MU - position / _norm(position)[..., None]
    e = _norm(to_perigee)

    def from_node(vector: Array) -> Array:
        return np.asarray(np.arctan2(np.vecdot(vector, apex), np.vecdot(vector, node)))

    argp = np.where(e < _ROUND, 0.0, from_node(to_perigee))
    angles = (np.mod(angle, 2 * np.pi) for angle in (raan, argp, from_node(position) - argp))
    return Elements(semi_major_axis(state), e, np.arctan2(sine, normal[..., 2]), *angles)


def true_to_mean(true_anomaly_rad: ArrayLike, e: ArrayLike) -> Array:
    half, e = np.asarray(true_anomaly_rad) / 2, np.asarray(e)
    eccentric = 2 * np.arctan2(np.sqrt(1 - e) * np.sin(half), np.sqrt(1 + e) * np.cos(half))
    return np.asarray(eccentric - e * np.sin(eccentric))


def mean_to_true(mean_anomaly_rad: ArrayLike, e: ArrayLike) -> Array:
    e = np.asarray(e)
    half = _solve_kepler(np.asarray(mean_anomaly_rad), e) / 2
    return np.asarray(2 * np.arctan2(np.sqrt(1 + e) * np.sin(half), np.sqrt(1 - e) * np.cos(half)))


def propagate(state: ArrayLike, t_s: ArrayLike) -> Array:
    """Every state at every time: states (n, 6) and times (T,) give (T, n, 6)."""
    state, t_s = np.asarray(state, dtype=float), np.asarray(t_s, dtype=float)
    return propagate_each(state, t_s.reshape(t_s.shape + (1,) * (state.ndim - 1)))


def propagate_each(state: ArrayLike, t_s: ArrayLike) -> Array:
    """Each state by its own time; the two broadcast. Lagrange's f and g have no singular orbit."""
    position, velocity = _split(state)
    a, r0 = semi_major_axis(state), _norm(position)
    n = mean_motion(a)
    e_cos, e_sin = 1 - r0 / a, np.vecdot(position, velocity) / np.sqrt(MU * a)
    start = np.arctan2(e_sin, e_cos)
    swept = _solve_kepler(start - e_sin + n * np.asarray(t_s), np.hypot(e_cos, e_sin)) - start
    sine, versine = np.sin(swept), 1 - np.cos(swept)
    r = r0 + a * (e_cos * versine + e_sin * sine)
    f, g = 1 - a / r0 * versine, (r0 / a * sine + e_sin * versine) / n
    f_rate, g_rate = -np.sqrt(MU * a) * sine / (r * r0), 1 - a / r * versine
    return np.concatenate(
        [
            f[..., None] * position + g[..., None] * velocity,
            f_rate[..., None] * position + g_rate[..., None] * velocity,
        ],
        axis=-1,
    )


def _solve_kepler(mean_anomaly: Array, e: Array) -> Array:
    """The eccentric anomaly, by Newton's method from Danby's start, which suits any e < 1."""
    mean = np.mod(mean_anomaly + np.pi, 2 * np.pi) - np.pi
    eccentric = mean + 0.85 * e * np.sign(mean)
    for _ in range(50):
        step = (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
        eccentric = eccentric - step
        if np.all(np.abs(step) < 1e-10):  # the error left is about its square
            break
    return np.asarray(eccentric)


def _split(state: ArrayLike) -> tuple[Array, Array]:
    state = np.asarray(state, dtype=float)
    return state[..., :3], state[..., 3:]


def _norm(vector: Array) -> Array:
    return np.asarray(np.sqrt(np.vecdot(vector, vector)))
