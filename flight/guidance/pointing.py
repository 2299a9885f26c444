"""The commanded attitude: the leader's LVLH frame, turned by the shortest arc onto the target.

With u the unit line of sight in LVLH and k = 1 + uₓ, the turn is (0, −u_z, u_y, k) / √(2k).
Its rate in body axes is W(u̇), for the linear map W of `_turn_rate`, and the derivative of that is
W(ü) − W(u̇)·u̇ₓ/k. The frame's own rotation is then added.
"""

import math

from flight import flags
from flight.compat import Final, Mat3, Quat, Vec3
from flight.maths.quaternion import IDENTITY, multiply, nearest_sign, nudge
from flight.maths.vector import ZERO, add_scaled, cross, dot, norm, scale

_ZERO_RANGE_M: Final = 1.0
_ALIGNED_SIN2: Final = 1e-10  # 2″, well above the rounding of 32-bit positions
_OPPOSITE_SIN2: Final = 1e-8  # the turn's rate grows without bound near here
_HALF_TURN_ABOUT_Z: Final[Quat] = (0.0, 0.0, 1.0, 0.0)


class Pointing:
    """An attitude (body to GCRF) with its rate and acceleration (inertial, in body axes)."""

    def __init__(self) -> None:
        self.attitude = IDENTITY
        self.rate = ZERO
        self.acceleration = ZERO
        self.flags = flags.NO_GUIDANCE

    def is_ready(self) -> bool:
        return not self.flags & flags.NO_GUIDANCE

    def aim(self, frame: Quat, frame_rate: float, frame_rate_change: float, sight: Mat3) -> None:
        """`frame` is LVLH to GCRF; `sight` is the line of sight in it, with two derivatives."""
        turn, rate, acceleration, self.flags = _shortest_arc(sight)
        _, y, z, w = turn
        normal = (-2.0 * y * w, 2.0 * y * z, 1.0 - 2.0 * y * y)  # the frame's z, in body axes
        self.attitude = nearest_sign(multiply(frame, turn), self.attitude)
        self.rate = add_scaled(rate, normal, frame_rate)
        acceleration = add_scaled(acceleration, normal, frame_rate_change)
        self.acceleration = add_scaled(acceleration, cross(normal, rate), frame_rate)

    def advance(self, step_ms: int) -> None:
        """Carries on between two aims. The jerk that this omits is at most 1″ overhead."""
        seconds = step_ms / 1000
        quarter = 0.25 * seconds
        x, y, z = self.rate
        self.rate = add_scaled(self.rate, self.acceleration, seconds)
        x2, y2, z2 = self.rate
        self.attitude = nudge(
            self.attitude, (x + x2) * quarter, (y + y2) * quarter, (z + z2) * quarter
        )


def _shortest_arc(sight: Mat3) -> tuple[Quat, Vec3, Vec3, int]:
    d, d_dot, d_ddot = sight
    distance = norm(d)
    if distance < _ZERO_RANGE_M:
        return IDENTITY, ZERO, ZERO, flags.ZERO_RANGE
    inverse = 1.0 / distance
    u = scale(d, inverse)
    sin2 = u[1] * u[1] + u[2] * u[2]
    if u[0] < 0.0 and sin2 < _OPPOSITE_SIN2:
        return _HALF_TURN_ABOUT_Z, ZERO, ZERO, flags.OPPOSITE
    k = 1.0 + u[0] if u[0] >= 0.0 else sin2 / (1.0 - u[0])  # the same, without cancellation

    receding = dot(u, d_dot)
    u_dot = scale(add_scaled(d_dot, u, -receding), inverse)
    receding_change = dot(u_dot, d_dot) + dot(u, d_ddot)
    u_ddot = scale(
        add_scaled(add_scaled(d_ddot, u, -receding_change), u_dot, -2.0 * receding), inverse
    )

    tilt_y, tilt_z = u[1] / k, u[2] / k
    half_cos = math.sqrt(0.5 * k)
    rate = _turn_rate(tilt_y, tilt_z, u_dot)
    acceleration = add_scaled(_turn_rate(tilt_y, tilt_z, u_ddot), rate, -u_dot[0] / k)
    turn = (0.0, -tilt_z * half_cos, tilt_y * half_cos, half_cos)
    return turn, rate, acceleration, flags.ALIGNED if sin2 < _ALIGNED_SIN2 else 0


def _turn_rate(tilt_y: float, tilt_z: float, change: Vec3) -> Vec3:
    x, y, z = change
    return (tilt_z * y - tilt_y * z, tilt_z * x - z, y - tilt_y * x)
