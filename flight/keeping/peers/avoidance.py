"""Blends keeping a place with keeping clear.

Each neighbour's path is predicted for some minutes, as if neither satellite thrusts. The most
urgent moment of it makes a *bound*: the Δv along one direction must be at least so much. A bound
is negative when there is room to spare. The Δv that keeping wants is then changed as little as will
meet them all. Each satellite takes the whole duty, since the other may be dead or broken.
"""

import math

from flight.compat import Final, Message, Vec3
from flight.keeping.frame import Frame
from flight.keeping.motion import Instant
from flight.keeping.path import nearest_share
from flight.maths.vector import ZERO, add, add_scaled, cross, dot, norm, scale, sub, unit

_STEPS: Final = 5
_SOONEST_S: Final = 30.0  # one that is too near already is given this long to get clear
_ROUNDS: Final = 3
_DEAD_HIT: Final = 0.05  # of the radius
_ASKEW: Final[Vec3] = (3.0, 1.0, 0.5)  # so that a dead hit along the track is dodged across it


class Avoidance:
    def __init__(self, spec: Message) -> None:
        self.horizon_s: float = spec["horizon_s"]
        self._bounds: dict[int, tuple[Vec3, float]] = {}  # by neighbour; in GCRF
        self.dodged = -1  # the neighbour that last changed a Δv, until someone resets it

    def ignore(self, sat: int) -> None:
        self._bounds.pop(sat, None)

    def watch(
        self,
        sat: int,
        frame: Frame,
        instant: Instant,
        gap: Vec3,
        rate: Vec3,
        radius: float,
        reach: Vec3,
        last_reach: Vec3,
    ) -> None:
        """`gap` is our position from the neighbour, and `rate` our velocity, in the frame.

        We keep `radius` from the line on which it may be, which runs to `reach` on either side,
        and by the horizon to `last_reach`.
        """
        self.ignore(sat)
        horizon_s, room = self.horizon_s, norm(gap) - norm(last_reach) - radius
        pull = norm(instant.free_acceleration(gap, rate))
        if room > 2.0 * horizon_s * (norm(rate) + 0.5 * pull * horizon_s):
            return
        step_s, growth = horizon_s / _STEPS, scale(sub(last_reach, reach), 1.0 / _STEPS)
        start = _from_line(gap, reach)
        most, miss, chord, when_s = -1e9, ZERO, ZERO, 0.0
        for step in range(_STEPS):
            gap = add_scaled(gap, rate, 0.5 * step_s)
            midway = add_scaled(rate, instant.free_acceleration(gap, rate), 0.5 * step_s)
            rate = add_scaled(rate, instant.free_acceleration(gap, midway), step_s)
            gap = add_scaled(gap, rate, 0.5 * step_s)
            reach = reach if last_reach == ZERO else add(reach, growth)
            end = _from_line(gap, reach)
            way = sub(end, start)
            share = max(nearest_share(start, way), _SOONEST_S / step_s - step)
            point, t_s = add_scaled(start, way, share), (step + share) * step_s
            need = (radius - norm(point)) / t_s
            if need > most:
                most, miss, chord, when_s = need, point, way, t_s
            start = end
        if norm(miss) < _DEAD_HIT * radius:  # the other's chord is the opposite, and so its side
            side = cross(chord, _ASKEW)
            miss = add_scaled(miss, side, 2.0 * _DEAD_HIT * radius / (norm(side) + 1e-9))
        if miss != ZERO:
            self._bounds[sat] = (unit(frame.to_gcrf(frame.turned_for(miss, when_s))), most)

    def blend(self, wanted: Vec3) -> Vec3:
        for _ in range(_ROUNDS):
            worst, direction = 1e-6, ZERO
            for sat, bound in self._bounds.items():
                lack = bound[1] - dot(bound[0], wanted)
                if lack > worst:
                    worst, direction, self.dodged = lack, bound[0], sat
            if direction == ZERO:
                break
            wanted = add_scaled(wanted, direction, worst)
        return wanted

    def note(self, dv: Vec3) -> None:
        """Counts a Δv towards each bound."""
        for sat, bound in list(self._bounds.items()):
            self._bounds[sat] = (bound[0], bound[1] - dot(bound[0], dv))


def _from_line(point: Vec3, reach: Vec3) -> Vec3:
    if reach == ZERO:
        return point
    return add_scaled(point, reach, -max(-1.0, min(1.0, dot(point, reach) / dot(reach, reach))))


def doubt(seconds: float, n: float, slip_m_s: float, drag_m_s2: float) -> Vec3:
    """How far off a coasting satellite may be, if its speed and its drag are off by so much.

    Both tell mostly along the track, where these are the Hill–Clohessy–Wiltshire responses.
    """
    angle = n * seconds
    sin, versine = math.sin(angle), 1.0 - math.cos(angle)
    by_slip = (2.0 * versine, 4.0 * sin - 3.0 * angle, 0.0)
    by_drag = (2.0 * (angle - sin), 4.0 * versine - 1.5 * angle * angle, 0.0)
    return add_scaled(scale(by_slip, slip_m_s / n), by_drag, drag_m_s2 / (n * n))
