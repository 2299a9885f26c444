"""A formation's figure, and the two ways to fly it: linear (HCW), or as Keplerian orbits.

With θ = n·t, a follower's place in LVLH is, to first order,

    x = height + Re(radial · e^iθ)
    y = along − 2 Im(radial · e^iθ) − 1.5 · height · θ
    z = Re(cross · e^iθ)

The same four numbers are differences of elements from the leader: `height` of semi-major axis,
`along` of mean longitude, `radial` of the eccentricity vector and `cross` of the orbit's plane.
Measured in the leader's own plane they have no singular orbit, and are exact at any size.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Array
from sim.astro.elements import (
    Elements,
    from_state,
    mean_motion,
    mean_to_true,
    semi_major_axis,
    to_state,
    true_to_mean,
)
from sim.astro.relative import lvlh_axes

Phasors = NDArray[np.complex128]


class Figure(NamedTuple):
    """One entry for each follower."""

    radial_m: Phasors
    along_m: Array
    cross_m: Phasors
    height_m: Array  # 0 for a follower that does not drift


def make_figure(radial_m: object = 0, along_m: object = 0, cross_m: object = 0) -> Figure:
    """A figure with no drift, from numbers or arrays that broadcast together."""
    radial, along, cross = np.broadcast_arrays(
        np.array(radial_m, complex), np.array(along_m, float), np.array(cross_m, complex)
    )
    return Figure(radial, along, cross, np.zeros(along.shape))


def linear_states(figure: Figure, a_m: float) -> Array:
    """(followers, 6) in LVLH at t = 0, about a circular leader."""
    radial, along, cross, height = figure
    n = mean_motion(a_m)
    position = [height + radial.real, along - 2 * radial.imag, cross.real]
    velocity = [-n * radial.imag, -n * (2 * radial.real + 1.5 * height), -n * cross.imag]
    return np.stack(position + velocity, axis=-1)


def orbit_states(figure: Figure, leader: Array) -> Array:
    """(followers, 6), inertial: the Keplerian orbits that draw the figure about the leader."""
    axes, a_m = lvlh_axes(leader), semi_major_axis(leader)
    eccentricity, longitude = _in_plane(from_state(_turned(leader, axes)))
    longitude = longitude + figure.along_m / a_m
    now = np.exp(1j * longitude)
    eccentricity = eccentricity - now * np.conj(figure.radial_m) / a_m
    node = np.angle(-1j * now * np.conj(figure.cross_m))
    tilt = np.arcsin(np.minimum(np.abs(figure.cross_m) / a_m, 1))
    e, perigee = np.abs(eccentricity), np.angle(eccentricity)
    anomaly = mean_to_true(longitude - perigee, e)
    elements = Elements(a_m + figure.height_m, e, tilt, node, perigee - node, anomaly)
    return _turned(to_state(elements), axes.T)


def figure_from_orbits(followers: Array, leader: Array) -> Figure:
    """The inverse of `orbit_states`, for planes within 90° of the leader's."""
    axes, a_m = lvlh_axes(leader), semi_major_axis(leader)
    leader_eccentricity, leader_longitude = _in_plane(from_state(_turned(leader, axes)))
    elements = from_state(_turned(followers, axes))
    eccentricity, longitude = _in_plane(elements)
    now = np.exp(1j * longitude)
    return Figure(
        radial_m=a_m * now * np.conj(leader_eccentricity - eccentricity),
        along_m=a_m * np.angle(now / np.exp(1j * leader_longitude)),
        cross_m=-1j * a_m * np.sin(elements.inclination_rad) * now / np.exp(1j * elements.raan_rad),
        height_m=elements.a_m - a_m,
    )


def _in_plane(elements: Elements) -> tuple[Phasors, Array]:
    """The eccentricity vector and the mean longitude, both measured from +x."""
    perigee = np.asarray(elements.raan_rad + elements.argp_rad)
    mean_anomaly = true_to_mean(elements.true_anomaly_rad, elements.e)
    return np.asarray(elements.e * np.exp(1j * perigee)), perigee + mean_anomaly


def _turned(states: Array, axes: Array) -> Array:
    return np.concatenate([states[..., :3] @ axes.T, states[..., 3:] @ axes.T], axis=-1)
