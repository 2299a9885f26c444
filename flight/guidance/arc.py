"""The leader's LVLH frame, turned by the shortest arc that puts its −X on the target.

With d the line of sight in LVLH and the reach k = |d| + dₓ, the turn is along (0, −d_z, d_y, k).
Its rate in body axes is ω = W(k̇, ḋ), for the linear map W of `_turn_rate`, and the derivative of
that is W(k̈, d̈) − ω·(k̇/k + |d|˙/|d|). The frame's own rotation is then added.

That arc would roll without bound with d along −x, which a satellite on the far side of the Earth
can meet. There the arc starts from the opposite frame: half a turn about the orbit normal.
"""

import math

from flight import flags
from flight.compat import Final, Mat3, Quat, Vec3
from flight.guidance.lvlh import Lvlh
from flight.maths.quaternion import IDENTITY, multiply
from flight.maths.vector import ZERO, add_scaled, dot, norm

_ZERO_RANGE_M: Final = 1.0
_MOST_TILT: Final = 5e-6  # to count as aligned: 2″, well above the rounding of 32-bit positions
_LEAST_TILT: Final = -5e-6
# dₓ/|d| at which the opposite frame takes over, and at which it hands back.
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
    turn, (p, q, r), (p_dot, q_dot, r_dot), found = _shortest_arc(sight)
    _, y, z, w = turn
    twice_y = 2.0 * y
    # In the turned axes the frame spins about (−a, b, c). Writing it out spares a board's heap.
    a, b, c = twice_y * w, twice_y * z, 1.0 - twice_y * y
    spin, spin_up = frame.rate, frame.rate_change
    return (
        multiply(attitude, turn),
        (p - spin * a, q + spin * b, r + spin * c),
        (
            p_dot - spin_up * a + spin * (b * r - c * q),
            q_dot + spin_up * b + spin * (c * p + a * r),
            r_dot + spin_up * c - spin * (a * q + b * p),
        ),
        flags.OPPOSITE if opposite and found == flags.ALIGNED else found,
    )


def _from_opposite(v: Vec3) -> Vec3:
    return (-v[0], -v[1], v[2])


def _shortest_arc(sight: Mat3) -> tuple[Quat, Vec3, Vec3, int]:
    d, d_dot, d_ddot = sight
    distance = norm(d)
    if distance < _ZERO_RANGE_M:
        return IDENTITY, ZERO, ZERO, flags.ZERO_RANGE
    reach = distance + d[0]
    tilt_y, tilt_z = d[1] / reach, d[2] / reach
    receding = dot(d, d_dot) / distance
    receding_change = (dot(d_dot, d_dot) - receding * receding + dot(d, d_ddot)) / distance
    reach_dot = receding + d_dot[0]
    rate = _turn_rate(tilt_y, tilt_z, reach_dot, d_dot, distance)
    acceleration = _turn_rate(tilt_y, tilt_z, receding_change + d_ddot[0], d_ddot, distance)
    acceleration = add_scaled(acceleration, rate, -(reach_dot / reach + receding / distance))
    half_cos = math.sqrt(0.5 * reach / distance)
    turn = (0.0, -tilt_z * half_cos, tilt_y * half_cos, half_cos)
    is_aligned = _LEAST_TILT < tilt_y < _MOST_TILT and _LEAST_TILT < tilt_z < _MOST_TILT
    return turn, rate, acceleration, flags.ALIGNED if is_aligned else 0


def _turn_rate(tilt_y: float, tilt_z: float, of_reach: float, of_d: Vec3, distance: float) -> Vec3:
    _, y, z = of_d
    return (
        (tilt_z * y - tilt_y * z) / distance,
        (tilt_z * of_reach - z) / distance,
        (y - tilt_y * of_reach) / distance,
    )
