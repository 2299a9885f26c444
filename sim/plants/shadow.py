"""Eclipses by a spherical Earth without air."""

import math

from flight.compat import Final, Vec3
from flight.constants import EARTH_RADIUS
from flight.maths.vector import clamp, dot, norm, sub

SUN_RADIUS: Final = 6.957e8  # m


def sunlight(r: Vec3, sun: Vec3) -> float:
    """The visible share of the Sun's disc. Both positions are from Earth's centre."""
    to_sun = sub(sun, r)
    towards_earth = -dot(r, to_sun)
    if towards_earth <= 0.0:
        return 1.0
    radius, distance = norm(r), norm(to_sun)
    cos_apart = towards_earth / (radius * distance)
    sin_earth, sin_sun = min(EARTH_RADIUS / radius, 1.0), SUN_RADIUS / distance
    # The cosines of the sum and difference of the discs' radii bound the penumbra.
    middle = math.sqrt((1.0 - sin_earth * sin_earth) * (1.0 - sin_sun * sin_sun))
    if cos_apart <= middle - sin_earth * sin_sun:
        return 1.0
    if cos_apart >= middle + sin_earth * sin_sun:
        return 0.0
    return _uncovered(math.asin(sin_sun), math.asin(sin_earth), math.acos(cos_apart))


def _uncovered(sun: float, earth: float, apart: float) -> float:
    """The share of the Sun's disc outside Earth's, given their radii, when their edges cross."""
    to_chord = (apart * apart + sun * sun - earth * earth) / (2.0 * apart)
    covered = _segment(sun, to_chord) + _segment(earth, apart - to_chord)
    return min(max(1.0 - covered / (math.pi * sun * sun), 0.0), 1.0)


def _segment(radius: float, to_chord: float) -> float:
    """The area of a disc beyond a chord."""
    angle = 2.0 * math.acos(clamp(to_chord / radius, 1.0))
    return 0.5 * radius * radius * (angle - math.sin(angle))
