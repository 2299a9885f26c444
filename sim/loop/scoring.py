"""Pointing, judged from the truth. Nothing here comes from the flight code's guidance."""

import math

from flight.compat import Final, Vec3
from flight.maths.vector import cross, dot, norm
from sim.formation.sight import MAX_SOLAR_ZENITH_DEG

LOWEST_ELEVATION_DEG: Final = 5.0
_CLEAR_DEG: Final = 2.0
_atan2: Final = math.atan2  # Final, so that compiled code looks it up once


def angle_between(a: Vec3, b: Vec3) -> float:
    """Zero if either is."""
    return _atan2(norm(cross(a, b)), dot(a, b) + 0.0)


def is_day_below(position: Vec3, sun: Vec3) -> bool:
    """Whether the Sun is high enough there for a look to count."""
    return math.degrees(angle_between(position, sun)) <= MAX_SOLAR_ZENITH_DEG


class Tally:
    """The RMS and the largest of a series of errors."""

    def __init__(self) -> None:
        self.count = 0
        self.sum_of_squares = 0.0
        self.largest = 0.0
        self.first_s = self.last_s = 0.0

    def rms(self) -> float:
        return math.sqrt(self.sum_of_squares / self.count)

    def add(self, error: float, t_s: float = 0.0) -> None:
        self.first_s, self.last_s = self.first_s if self.count else t_s, t_s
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
        self.observation = Tally()  # the present one of a plan
        self.is_on_duty = True  # it should be on the target
        self.least_sun_deg = 180.0  # from the payload, once it was clear and under control
        self._is_guarded = False

    def watch_sun(self, angle_deg: float, keep_out_deg: float) -> None:
        is_steering = self.mode not in ("detumble", "off", "lost")
        self._is_guarded = is_steering and (
            self._is_guarded or angle_deg > keep_out_deg + _CLEAR_DEG
        )
        if self._is_guarded:
            self.least_sun_deg = min(self.least_sun_deg, angle_deg)

    def count(self, t_s: float) -> None:
        self.observation.add(self.error_arcmin, t_s)
        self.always.add(self.error_arcmin)
        if self.elevation_deg > LOWEST_ELEVATION_DEG:
            self.in_view.add(self.error_arcmin)
