"""Gravity, and one step of an orbit under it. Vectors are in GCRF."""

import math

from flight.compat import Final, Mat3, Vec3
from flight.constants import EARTH_RADIUS, MU
from flight.maths.vector import add, add_scaled, cross, dot, scale, sub, transform

MU_SUN: Final = 1.32712440041939e20  # m³/s², DE430
MU_MOON: Final = 4.902800066e12


def earth_gravity(r: Vec3, pole: Vec3, j2: float) -> Vec3:
    inverse_square = 1.0 / dot(r, r)
    central = -MU * inverse_square * math.sqrt(inverse_square)
    if j2 == 0.0:
        return scale(r, central)
    z = dot(r, pole)
    bulge = 1.5 * j2 * EARTH_RADIUS * EARTH_RADIUS * inverse_square * central
    radial = central + bulge * (1.0 - 5.0 * z * z * inverse_square)
    return add_scaled(scale(r, radial), pole, 2.0 * bulge * z)


def tide(r: Vec3, body: Vec3, mu: float) -> Vec3:
    """A third body's pull on the satellite, less its pull on the Earth."""
    return sub(_pull(sub(body, r), mu), _pull(body, mu))


def _pull(towards: Vec3, mu: float) -> Vec3:
    square = dot(towards, towards)
    return scale(towards, mu / (square * math.sqrt(square)))


def gradient_torque(r_body: Vec3, inertia: Mat3) -> Vec3:
    """3μ/r⁵ · r × I·r, with the position from Earth's centre in body axes."""
    square = dot(r_body, r_body)
    strength = 3.0 * MU / (square * square * math.sqrt(square))
    return scale(cross(r_body, transform(inertia, r_body)), strength)


def step_orbit(r: Vec3, v: Vec3, held: Vec3, pole: Vec3, j2: float, h: float) -> tuple[Vec3, Vec3]:
    """Position and velocity after h seconds of Earth's gravity and a held acceleration.

    Nyström's fourth-order method, which needs three forces where Runge–Kutta needs four.
    """
    a1 = add(earth_gravity(r, pole, j2), held)
    a2 = add(earth_gravity(add_scaled(r, add_scaled(v, a1, h / 4.0), h / 2.0), pole, j2), held)
    a3 = add(earth_gravity(add_scaled(r, add_scaled(v, a2, h / 2.0), h), pole, j2), held)
    return (
        add_scaled(r, add_scaled(v, add_scaled(a1, a2, 2.0), h / 6.0), h),
        add_scaled(v, add_scaled(add(a1, a3), a2, 4.0), h / 6.0),
    )
