"""A rigid body that carries wheels.

The state is the attitude and the total angular momentum in GCRF, which only external torques
change. The rate follows from them: ω = J⁻¹·(Rᵀ·H − h). J includes the wheels as if locked, and h is
their momentum relative to the body.
"""

import math

from flight.compat import Mat3, Quat, Vec3
from flight.maths.quaternion import between, multiply, normalised, rotate, rotate_back
from flight.maths.vector import ZERO, add, add_scaled, dot, inverse, scale, sub, transform


class RigidBody:
    def __init__(self, inertia: Mat3, attitude: Quat, rate: Vec3) -> None:
        self.inertia = inertia
        self._inverse = inverse(inertia)
        self.attitude = attitude  # body to GCRF
        self.rate = rate
        self.mean_rate = rate  # over the last step
        self._wheel_momentum = ZERO
        self._momentum = rotate(attitude, transform(inertia, rate))

    def step(self, seconds: float, wheel_momentum: Vec3, torque_body: Vec3) -> None:
        """Runge-Kutta 4. The wheels go steadily to the given momentum; the torque is held."""
        half = 0.5 * seconds
        q = self.attitude
        k1 = _derivative(q, self.rate)
        torque = rotate(_along(q, k1, half), torque_body)
        momentum_midway = add_scaled(self._momentum, torque, half)
        wheels_midway = scale(add(self._wheel_momentum, wheel_momentum), 0.5)
        self._momentum = add_scaled(self._momentum, torque, seconds)
        self._wheel_momentum = wheel_momentum

        k2 = self._slope(_along(q, k1, half), momentum_midway, wheels_midway)
        k3 = self._slope(_along(q, k2, half), momentum_midway, wheels_midway)
        k4 = self._slope(_along(q, k3, seconds), self._momentum, wheel_momentum)
        slope = _along(_along(_along(k1, k2, 2.0), k3, 2.0), k4, 1.0)
        self.attitude = normalised(_along(q, slope, seconds / 6.0))
        self.rate = self._rate(self.attitude, self._momentum, wheel_momentum)
        self.mean_rate = scale(rotation_vector(between(q, self.attitude)), 1.0 / seconds)

    def _rate(self, attitude: Quat, momentum: Vec3, wheels: Vec3) -> Vec3:
        return transform(self._inverse, sub(rotate_back(attitude, momentum), wheels))

    def _slope(self, attitude: Quat, momentum: Vec3, wheels: Vec3) -> Quat:
        return _derivative(attitude, self._rate(attitude, momentum, wheels))


def rotation_vector(q: Quat) -> Vec3:
    axis = (q[0], q[1], q[2])
    sin2 = dot(axis, axis)
    if sin2 < 1e-6:
        return scale(axis, 2.0 + sin2 / 3.0)
    sin = math.sqrt(sin2)
    return scale(axis, 2.0 * math.atan2(sin, q[3]) / sin)


def _derivative(q: Quat, rate: Vec3) -> Quat:
    return multiply(q, (0.5 * rate[0], 0.5 * rate[1], 0.5 * rate[2], 0.0))


def _along(q: Quat, slope: Quat, k: float) -> Quat:
    return (q[0] + k * slope[0], q[1] + k * slope[1], q[2] + k * slope[2], q[3] + k * slope[3])
