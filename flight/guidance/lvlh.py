"""The leader's LVLH frame: x away from Earth, z along the orbit normal."""

import math

from flight.compat import Mat3, Vec3
from flight.maths.vector import cross, dot, scale, transform


class Lvlh:
    """The frame turns about its z axis alone. J2 also tilts it, by 0.3″/s, which is ignored."""

    def __init__(self, position: Vec3, velocity: Vec3) -> None:
        radius2 = dot(position, position)
        momentum = cross(position, velocity)
        size = math.sqrt(dot(momentum, momentum))
        x = scale(position, 1.0 / math.sqrt(radius2))
        z = scale(momentum, 1.0 / size)
        self.axes: Mat3 = (x, cross(z, x), z)  # in GCRF
        self.rate = size / radius2
        self.rate_change = -2.0 * self.rate * dot(position, velocity) / radius2

    def express(self, position: Vec3, velocity: Vec3, acceleration: Vec3) -> Mat3:
        """An inertial vector and its two derivatives, as seen from this turning frame."""
        w, w_dot = self.rate, self.rate_change
        x, y, z = transform(self.axes, position)
        vx, vy, vz = transform(self.axes, velocity)
        ax, ay, az = transform(self.axes, acceleration)
        x_dot = vx + w * y
        y_dot = vy - w * x
        return (
            (x, y, z),
            (x_dot, y_dot, vz),
            (ax + w * (vy + y_dot) + w_dot * y, ay - w * (vx + x_dot) - w_dot * x, az),
        )
