"""The leader's true LVLH frame. At centimetres, the way that J2 rocks it matters."""

from flight.compat import Vec3
from flight.constants import MU
from flight.keeping.gravity import BULGE_M2, tide
from flight.maths.vector import add, add_scaled, cross, dot, norm, scale, transform, unit
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit


class Frame:
    """`time_ms` is within a second or two of the orbit's own."""

    def __init__(self, leader: Orbit, time_ms: int, earth: Earth) -> None:
        seconds = (time_ms - leader.time_ms) / 1000
        midway = add_scaled(leader.velocity, leader.acceleration, 0.5 * seconds)
        position = add_scaled(leader.position, midway, seconds)
        velocity = add_scaled(leader.velocity, leader.acceleration, seconds)
        self._radius = radius = norm(position)
        x = scale(position, 1.0 / radius)
        z = unit(cross(x, velocity))
        y = cross(z, x)
        self._time_ms = time_ms
        self._axes = (x, y, z)
        self._j2 = earth.j2
        self._pole = pole = transform(self._axes, earth.pole)
        rate = dot(velocity, y) / radius
        torque = -2.0 * earth.j2 * BULGE_M2 * MU / radius**5
        self._spin: Vec3 = (torque * pole[0] * pole[2] / rate, 0.0, rate)
        self._spin_change: Vec3 = (
            torque * pole[1] * pole[2],
            0.0,
            torque * pole[0] * pole[1] - 2.0 * rate * dot(velocity, x) / radius,
        )

    def from_gcrf(self, vector: Vec3) -> Vec3:
        return transform(self._axes, vector)

    def to_gcrf(self, vector: Vec3) -> Vec3:
        x, y, z = self._axes
        return add_scaled(add_scaled(scale(x, vector[0]), y, vector[1]), z, vector[2])

    def turned(self, vector: Vec3, time_ms: int) -> Vec3:
        return self.turned_for(vector, (time_ms - self._time_ms) / 1000)

    def turned_for(self, vector: Vec3, seconds: float) -> Vec3:
        """A vector that is fixed in the frame, a little later, in the present axes."""
        angle = self._spin[2] * seconds
        return (vector[0] - angle * vector[1], vector[1] + angle * vector[0], vector[2])

    def inertial_velocity(self, position: Vec3, velocity: Vec3) -> Vec3:
        """Of a point that moves in this frame, in this frame's axes."""
        return add(velocity, cross(self._spin, position))

    def inertial_acceleration(self, position: Vec3, velocity: Vec3, acceleration: Vec3) -> Vec3:
        turning = cross(self._spin, add_scaled(cross(self._spin, position), velocity, 2.0))
        return add(add(acceleration, turning), cross(self._spin_change, position))

    def gravity_at(self, position: Vec3) -> Vec3:
        """Less gravity at the leader."""
        midpoint = add_scaled((self._radius, 0.0, 0.0), position, 0.5)
        return tide(midpoint, position, self._pole, self._j2)
