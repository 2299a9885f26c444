"""Chooses the roll that keeps a star tracker clear of the Sun and the Earth."""

import math

from flight.clock import Clock
from flight.compat import Final, Iterator, Message, Vec3
from flight.constants import EARTH_RADIUS
from flight.guidance.guide import Guide, Task
from flight.guidance.roll import twist, wrapped
from flight.maths.quaternion import IDENTITY, between, multiply, rotate, rotate_back, turned
from flight.maths.vector import add_scaled, as_vector, clamp, norm, scale
from flight.navigation.estimate import Estimate
from flight.navigation.orbit import Orbit
from flight.navigation.sun import sun_direction

# Angles, in rad, by which the better tracker clears the nearer of the two.
_SEARCH_BELOW: Final = 0.26  # 15°: time enough to roll, even in an overhead pass
_AMPLE: Final = 0.52
_WORTH_A_ROLL: Final = 0.05
_COST_PER_RAD: Final = 0.06  # of roll, so that the nearest of several good ones wins
_CANDIDATES: Final = 18
# In a pass the Sun sweeps by faster than a roll can flee. So a roll is also judged by where the Sun
# will be once the body has turned on by these angles.
_AHEAD: Final = (0.6, 1.2)
_acos: Final = math.acos  # Final, so that compiled code looks it up once


class Clearance:
    """`blinding` gives the trackers' axes and their exclusion angles."""

    def __init__(
        self, blinding: Message, clock: Clock, orbit: Orbit, estimate: Estimate, guide: Guide
    ) -> None:
        self._clock = clock
        self._orbit = orbit
        self._estimate = estimate
        self._guide = guide
        self._roll = guide.free_roll()
        self._trackers = [as_vector(axis) for axis in blinding["axes"]]
        self._task: Task | None = None
        self._axes: list[Vec3] = []  # the trackers', in the axes of guidance
        self._sun_limit = math.radians(blinding["sun_exclusion_deg"])
        self._earth_exclusion = math.radians(blinding["earth_exclusion_deg"])
        self._earth_limit = 0.0
        self._has_begun = False
        # For each tracker. The cosine of its angle to either is a + b·cos(roll) + c·sin(roll).
        self._to_suns: list[list[Vec3]] = []  # now, and then ahead
        self._to_earth: list[Vec3] = []

    def work(self) -> Iterator[None]:
        guide, roll = self._guide, self._roll
        if not (guide.pointing.is_ready() and self._estimate.known):
            return
        mounting = guide.present.mounting
        if self._task is not guide.present:
            self._task, self._axes = (
                guide.present,
                [rotate(mounting, one) for one in self._trackers],
            )
        if not self._has_begun:  # after a reboot, the roll that it has is probably a good one
            self._has_begun = True
            flown = between(multiply(guide.unrolled, mounting), self._estimate.attitude)
            x, y, z = rotate(mounting, (flown[0], flown[1], flown[2]))
            roll.angle = roll.goal = twist((x, y, z, flown[3]))
            yield
        yield from self._find_suns()
        yield
        radius = norm(self._orbit.position)
        self._earth_limit = math.asin(min(1.0, EARTH_RADIUS / radius)) + self._earth_exclusion
        self._to_earth = self._terms(scale(self._orbit.position, -1.0 / radius))
        yield
        if min(self._margins(roll.goal)) < _SEARCH_BELOW:
            yield from self._search()
        yield

    def _find_suns(self) -> Iterator[None]:
        sun, pointing = sun_direction(self._clock.now_ms), self._guide.pointing
        self._to_suns = [self._terms(sun)]
        yield
        unrolled_rate = add_scaled(pointing.rate, self._guide.present.axis, self._roll.rate)
        rate = rotate(pointing.attitude, unrolled_rate)
        speed = max(norm(rate), 1e-9)
        for turn in _AHEAD:
            yield
            x, y, z = scale(rate, 0.5 * turn / speed)
            self._to_suns.append(self._terms(rotate_back(turned(IDENTITY, x, y, z), sun)))

    def _terms(self, direction: Vec3) -> list[Vec3]:
        x, y, z = rotate_back(self._guide.unrolled, direction)
        return [(a * x, b * y + c * z, b * z - c * y) for a, b, c in self._axes]

    def _search(self) -> Iterator[None]:
        roll = self._roll
        yield
        best, goal = self._worth(roll.goal) + _WORTH_A_ROLL, roll.goal
        for index in range(_CANDIDATES):
            yield
            angle = wrapped(roll.angle + 2.0 * math.pi * index / _CANDIDATES)
            worth = self._worth(angle)
            if worth > best:
                best, goal = worth, angle
        roll.goal = goal

    def _worth(self, angle: float) -> float:
        cost = _COST_PER_RAD * abs(wrapped(angle - self._roll.angle))
        margins = self._margins(angle)
        return min(margins[0], _AMPLE) + min(min(margins), _SEARCH_BELOW) - cost

    def _margins(self, angle: float) -> list[float]:
        """Of the better tracker, for each place of the Sun."""
        cos, sin, margins = math.cos(angle), math.sin(angle), [-4.0] * len(self._to_suns)
        for index in range(len(self._axes)):
            earth = _angle(self._to_earth[index], cos, sin) - self._earth_limit
            for when in range(len(margins)):
                sun = _angle(self._to_suns[when][index], cos, sin) - self._sun_limit
                margins[when] = max(margins[when], min(sun, earth))
        return margins


def _angle(terms: Vec3, cos: float, sin: float) -> float:
    return _acos(clamp(terms[0] + terms[1] * cos + terms[2] * sin, 1.0))
