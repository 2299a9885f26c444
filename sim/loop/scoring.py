"""Pointing, judged from the truth. Nothing here comes from the flight code's guidance."""

import math

from flight.compat import Final, Vec3
from flight.constants import EARTH_RADIUS
from flight.maths.quaternion import rotate
from flight.maths.vector import ZERO, add_scaled, cross, dot, norm, scale
from sim.plants.plant import Sky

LOWEST_ELEVATION_DEG: Final = 5.0


class TrueTarget:
    def __init__(self, kind: str, site_itrf: Vec3, flattening: float) -> None:
        self.kind = kind
        self._site_itrf = site_itrf
        self._polar_stretch = 1.0 / (1.0 - flattening) ** 2 - 1.0

    def position(self, leader_position: Vec3, sky: Sky) -> Vec3:
        if self.kind == "ground":
            return rotate(sky.itrf_to_gcrf, self._site_itrf)
        if self.kind == "own-nadir":
            return ZERO
        stretched = self.vertical(leader_position, sky)
        return scale(leader_position, EARTH_RADIUS / math.sqrt(dot(leader_position, stretched)))

    def vertical(self, point: Vec3, sky: Sky) -> Vec3:
        """Along the ellipsoid's normal at a point on it; not of unit length."""
        return add_scaled(point, sky.pole, self._polar_stretch * dot(point, sky.pole))


def angle_between(a: Vec3, b: Vec3) -> float:
    """Zero if either is."""
    return math.atan2(norm(cross(a, b)), dot(a, b) + 0.0)


class Tally:
    """The RMS and the largest of a series of errors."""

    def __init__(self) -> None:
        self.count = 0
        self.sum_of_squares = 0.0
        self.largest = 0.0

    def add(self, error: float) -> None:
        self.count += 1
        self.sum_of_squares += error * error
        self.largest = max(self.largest, error)


class Score:
    """One satellite's present state, and its record since the cluster settled."""

    def __init__(self) -> None:
        self.mode = "off"
        self.error_arcmin = 0.0
        self.elevation_deg = 90.0
        self.peak_wheel_rpm = 0.0
        self.saturated_s = 0  # in the whole run, by the flight code's own word
        self.settled_saturated_s = 0
        self.always = Tally()
        self.in_view = Tally()

    def count(self) -> None:
        self.always.add(self.error_arcmin)
        if self.elevation_deg > LOWEST_ELEVATION_DEG:
            self.in_view.add(self.error_arcmin)
