"""The orbit that a MAI-400 carries, which gives the frame of the attitudes in its telemetry."""

import math

from flight.compat import Quat, Vec3
from flight.constants import EARTH_RADIUS, MU
from flight.maths.quaternion import from_axes
from flight.maths.vector import add_scaled, cross, dot, norm, scale, unit


class OwnOrbit:
    """A Kepler orbit. Until it is set, it is a circle 600 km over the equator."""

    def __init__(self) -> None:
        radius = EARTH_RADIUS + 600e3
        self._position: Vec3 = (radius, 0.0, 0.0)
        self._velocity: Vec3 = (0.0, math.sqrt(MU / radius), 0.0)

    def set(self, position: Vec3, velocity: Vec3) -> bool:
        """False for a state that has no orbit frame."""
        if not 1e9 < norm(cross(position, velocity)) < 1e13:
            return False
        self._position, self._velocity = position, velocity
        return True

    def advance_a_second(self) -> None:
        midway = add_scaled(self._position, self._velocity, 0.5)
        radius2 = dot(midway, midway)
        self._velocity = add_scaled(self._velocity, midway, -MU / (radius2 * math.sqrt(radius2)))
        self._position = add_scaled(midway, self._velocity, 0.5)

    def axes(self) -> Quat:
        """+Z is to the nadir, and +X ahead."""
        down = scale(unit(self._position), -1.0)
        right = unit(cross(down, self._velocity))
        return from_axes(cross(right, down), right, down)
