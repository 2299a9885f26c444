"""The impulse that holds a follower on its path.

It supplies what gravity does not of the path's acceleration. That leaves a double integrator on
each axis, whatever the orbit, for which the ground has designed the gains.
"""

from flight.compat import Any, Final, Vec3
from flight.keeping.frame import Frame
from flight.keeping.navigation import RelativeFilter
from flight.keeping.path import Path
from flight.keeping.plan import Plan
from flight.keeping.station import Station
from flight.maths.vector import ZERO, add, add_scaled, scale, shrink_to, sub

_FASTEST_APPROACH_M_S: Final = 0.02  # far from the path, go back at this speed


class Gains:
    def __init__(self, design: Any) -> None:
        self.period_s: int = design[0]
        self.position: float = design[1]  # Δv for each metre of error
        self.velocity: float = design[2]


class Controller:
    """Errors are those of the link to the satellite followed, in LVLH axes."""

    def __init__(self, station: Station, follows: int, estimate: RelativeFilter) -> None:
        self._estimate = estimate
        self.plan = station.plan
        self.own = Path(station.motion, self.plan, station.sat)
        self.followed = Path(station.motion, self.plan, follows)
        self.error = ZERO
        self.velocity_error = ZERO

    def fly(self, plan: Plan) -> None:
        self.plan = plan
        self.own.fly(plan)
        self.followed.fly(plan)

    def compare(self, frame: Frame) -> None:
        position = sub(self.own.position, self.followed.position)
        velocity = frame.inertial_velocity(position, sub(self.own.velocity, self.followed.velocity))
        self.error = sub(frame.from_gcrf(self._estimate.position), position)
        self.velocity_error = sub(frame.from_gcrf(self._estimate.velocity), velocity)

    def shortfall(self, frame: Frame, push: Vec3) -> Vec3:
        """What gravity and that push, in GCRF, leave of the path's acceleration."""
        own = self.own
        needed = frame.inertial_acceleration(own.position, own.velocity, own.acceleration)
        gravity = frame.gravity_at(add(own.position, self.error))
        return sub(needed, add(gravity, frame.from_gcrf(push)))

    def impulse(self, frame: Frame, gains: Gains, shortfall: Vec3) -> Vec3:
        """In GCRF, for the period that starts now."""
        approach = scale(self.error, gains.position / gains.velocity)
        excess = add(self.velocity_error, shrink_to(approach, _FASTEST_APPROACH_M_S))
        # On the path, the velocity is half a period's shortfall behind just before each impulse.
        seconds = gains.period_s * (1.0 - 0.5 * gains.velocity)
        return frame.to_gcrf(add_scaled(scale(excess, -gains.velocity), shortfall, seconds))
