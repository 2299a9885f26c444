"""The leader's LVLH frame, turned by the shortest arc that puts its −X on the target.

With u the unit line of sight in LVLH and k = 1 + uₓ, the turn is (0, −u_z, u_y, k) / √(2k).
Its rate in body axes is W(u̇), for the linear map W of `_turn_rate`, and the derivative of that is
W(ü) − W(u̇)·u̇ₓ/k. The frame's own rotation is then added.

That arc would roll without bound near u = −x, which a satellite on the far side of the Earth can
meet. There the arc starts from the opposite frame: half a turn about the orbit normal.
"""

import math

from flight import flags
from flight.compat import Final, Mat3, Quat, Vec3
from flight.guidance.lvlh import Lvlh
from flight.maths.quaternion import IDENTITY, multiply
from flight.maths.vector import ZERO, add_scaled, cross, dot, norm, scale

_ZERO_RANGE_M: Final = 1.0
_ALIGNED_SIN2: Final = 1e-10  # 2″, well above the rounding of 32-bit positions
# uₓ at which the opposite frame takes over, and at which it hands back.
OPPOSITE_BELOW: Final = -0.7
_OPPOSITE_UNTIL: Final = -0.5
_HALF_TURN_ABOUT_Z: Final[Quat] = (0.0, 0.0, 1.0, 0.0)


def is_opposite(d: Vec3, was_opposite: bool) -> bool:
    if d[0] > -1.0:
        return False
    return d[0] < (_OPPOSITE_UNTIL if was_opposite else OPPOSITE_BELOW) * norm(d)


def aim_along(
    attitude: Quat, frame: Lvlh, sight: Mat3, opposite: bool
) -> tuple[Quat, Vec3, Vec3, int]:
    """`attitude` is LVLH to GCRF; `sight` is the line of sight in it, with two derivatives."""
    if opposite:
        attitude = multiply(attitude, _HALF_TURN_ABOUT_Z)
        sight = (_from_opposite(sight[0]), _from_opposite(sight[1]), _from_opposite(sight[2]))
    turn, rate, acceleration, found = _shortest_arc(sight)
    _, y, z, w = turn
    normal = (-2.0 * y * w, 2.0 * y * z, 1.0 - 2.0 * y * y)  # the frame's z, in the turned axes
    acceleration = add_scaled(acceleration, normal, frame.rate_change)
    return (
        multiply(attitude, turn),
        add_scaled(rate, normal, frame.rate),
        add_scaled(acceleration, cross(normal, rate), frame.rate),
        flags.OPPOSITE if opposite and found == flags.ALIGNED else found,
    )


def _from_opposite(v: Vec3) -> Vec3:
    return (-v[0], -v[1], v[2])


def _shortest_arc(sight: Mat3) -> tuple[Quat, Vec3, Vec3, int]:
    d, d_dot, d_ddot = sight
    distance = norm(d)
    if distance < _ZERO_RANGE_M:
        return IDENTITY, ZERO, ZERO, flags.ZERO_RANGE
    inverse = 1.0 / distance
    u = scale(d, inverse)
    sin2 = u[1] * u[1] + u[2] * u[2]
    k = 1.0 + u[0]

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
