"""Mean orbits under J2. Satellites that share a mean semi-major axis do not drift apart."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from flight.constants import EARTH_RADIUS, J2, MU
from sim.arrays import Array
from sim.astro.elements import from_state, mean_motion, semi_major_axis
from sim.astro.figure import Phasors
from sim.astro.vectors import unit

PATH_SAMPLES = 64

_J2_STRENGTH = MU * J2 * EARTH_RADIUS**2
_ROUNDING = 1e-14
_STEP_RAD = 0.015


class MeanOrbits(NamedTuple):
    """About the true pole."""

    a_m: Array
    inclination_rad: Array
    eccentricity: Phasors  # its angle is the argument of perigee
    path: Array  # (PATH_SAMPLES, n, 6): the orbit that was averaged


def mean_semi_major_axis(states: ArrayLike, pole: ArrayLike) -> Array:
    """To first order in J2, of (..., 6) states.

    It comes from the energy, which J2 conserves. What first order leaves out is nearly the same
    for neighbours, so their difference is right to a fraction of a millimetre in 100 m.
    """
    states, pole = np.asarray(states, dtype=float), np.asarray(pole, dtype=float)
    position, velocity = states[..., :3], states[..., 3:]
    a, energy = semi_major_axis(states), _energy(states, pole)
    momentum = np.cross(position, velocity)
    h = np.linalg.norm(momentum, axis=-1)
    return _mean_axis(energy, momentum @ pole / h, h * np.sqrt(a / MU))


def match_mean_axes(states: ArrayLike, pole: ArrayLike) -> Array:
    """Trims the speeds of (n, 6) states until each has the first one's mean semi-major axis.

    A copy of the first orbit, as `fly_under_j2` makes, is already nearer than first order can tell.
    """
    matched = np.array(states, dtype=float)
    energy = _energy(matched, np.asarray(pole))
    is_copy = np.abs(energy / energy[0] - 1) < _ROUNDING
    for _ in range(5):  # each pass gains about three digits
        axes = mean_semi_major_axis(matched, pole)
        _add_energy(matched, np.where(is_copy, 0, MU / 2 * (1 / axes - 1 / axes[0])))
    return matched


def fly_under_j2(states: Array, pole: Array, t_s: ArrayLike) -> Array:
    """Each of (n, 6) states by its own time, forward or back, with its energy kept exactly."""
    span_s = np.broadcast_to(t_s, len(states))[:, None]
    a_m, e, *_ = from_state(states)
    steps = int(np.abs(span_s[:, 0] * mean_motion(a_m * (1 - e))).max(initial=0) / _STEP_RAD) + 1
    flown = states
    for _ in range(steps):
        flown = _step(flown, pole, span_s / steps)
    _add_energy(flown, _energy(states, pole) - _energy(flown, pole))
    return flown


def mean_orbits(states: Array, pole: Array) -> MeanOrbits:
    """Of (n, 6) states, by flying one orbit under J2 and averaging over it."""
    a_m = mean_semi_major_axis(states, pole)
    steps = int((1.02 - np.max(from_state(states).e)) ** -1.5 + 0.9)  # between two samples
    step_s = 2 * np.pi / mean_motion(a_m)[:, None] / (PATH_SAMPLES * steps)
    path = [states]
    for _ in range(PATH_SAMPLES * steps - 1):
        path.append(_step(path[-1], pole, step_s))
    flown = np.array(path)
    position, velocity = flown[..., :3], flown[..., 3:]
    momentum = np.cross(position, velocity)
    node = unit(np.cross(pole, momentum) + 1e-9 * np.cross(pole, [0, 1, 0]))
    apex = np.cross(unit(momentum), node)
    to_perigee = np.cross(velocity, momentum) / MU - unit(position)
    eccentricity = np.vecdot(to_perigee, node) + 1j * np.vecdot(to_perigee, apex)
    inclination = np.arccos(np.clip(unit(momentum) @ pole, -1, 1))
    inclination, eccentricity = inclination.mean(axis=0), eccentricity.mean(axis=0)
    for _ in range(2):  # again, now with the mean shape: copies of one orbit then agree
        minor_m = a_m * np.sqrt(1 - np.abs(eccentricity) ** 2)
        a_m = _mean_axis(_energy(states, pole), np.cos(inclination), minor_m)
    return MeanOrbits(a_m, inclination, eccentricity, flown[::steps])


def j2_rates(
    a_m: ArrayLike, e: ArrayLike, inclination_rad: ArrayLike
) -> tuple[Array, Array, Array]:
    """Of the node, the perigee and the mean argument of latitude, in rad/s."""
    n, eta2, sin2 = mean_motion(a_m), 1 - np.square(e), np.sin(inclination_rad) ** 2
    strength = 0.75 * n * J2 * (EARTH_RADIUS / (eta2 * a_m)) ** 2
    perigee = strength * (4 - 5 * sin2)
    anomaly = n + strength * np.sqrt(eta2) * (2 - 3 * sin2)
    return -2 * strength * np.cos(inclination_rad), perigee, perigee + anomaly


def _mean_axis(energy: Array, cos_inclination: Array, semi_minor_axis: Array) -> Array:
    mean_bulge = _J2_STRENGTH * (1 - 3 * cos_inclination**2) / (4 * semi_minor_axis**3)
    return np.asarray(-MU / (2 * (energy - mean_bulge)))


def _energy(states: Array, pole: Array) -> Array:
    position = states[..., :3]
    r = np.linalg.norm(position, axis=-1)
    bulge = _J2_STRENGTH * (3 * (position @ pole / r) ** 2 - 1) / (2 * r**3)
    return np.asarray(-MU / (2 * semi_major_axis(states)) + bulge)


def _add_energy(states: Array, gain: Array) -> None:
    velocity = states[:, 3:]
    velocity *= np.sqrt(1 + 2 * gain / np.vecdot(velocity, velocity))[:, None]


def _step(states: Array, pole: Array, h: Array) -> Array:
    """Nyström's fourth-order method."""
    r, v = states[:, :3], states[:, 3:]
    a1 = _gravity(r, pole)
    a2 = _gravity(r + h / 2 * (v + h / 4 * a1), pole)
    a3 = _gravity(r + h * (v + h / 2 * a2), pole)
    return np.hstack([r + h * (v + h / 6 * (a1 + 2 * a2)), v + h / 6 * (a1 + 4 * a2 + a3)])


def _gravity(r: Array, pole: Array) -> Array:
    square, z = np.vecdot(r, r)[:, None], (r @ pole)[:, None]
    bulge = 1.5 * _J2_STRENGTH / square
    return np.asarray(
        -((MU + bulge * (1 - 5 * z * z / square)) * r + 2 * bulge * z * pole) / square**1.5
    )
