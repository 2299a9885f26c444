"""Where a plan puts one satellite, relative to the origin. Nothing is integrated, so nothing
drifts, and after a reboot the path is found again from the plan alone."""

import struct

from flight.compat import Final, Vec3
from flight.keeping.motion import Instant, Motion
from flight.keeping.plan import BURN_SIZE, SLOT, STEP_S, Leg, Plan
from flight.maths.vector import ZERO, dot, scale

_AT_REST: Final = Leg(bytes(20), bytes(20), b"")


class Path:
    """Times are seconds since the epoch."""

    def __init__(self, motion: Motion, plan: Plan, sat: int) -> None:
        self._motion = motion
        self._sat = sat
        self._plan = plan
        self._leg = _AT_REST
        self.done = 0  # how many burns the constants include
        self.constants: list[float] = []
        # As `look_at` last found them.
        self.second = -1
        self.position = ZERO
        self.velocity = ZERO
        self.acceleration = ZERO  # without thrust
        self.fly(plan)

    def fly(self, plan: Plan) -> None:
        """A plan that cuts the present one short goes on from the burns that are already in."""
        leg = plan.legs[self._sat - 1] if self._sat else _AT_REST
        done = self._leg.burns[: self.done * BURN_SIZE]
        goes_on = done and plan.start_s == self._plan.start_s and leg.burns.startswith(done)
        self._plan, self._leg, self.second = plan, leg, -1
        if not goes_on:
            self._start_over()

    def goal(self) -> list[float]:
        """Not kept, since the leader has a path for every follower while it checks a plan."""
        return self._motion.constants(struct.unpack(SLOT, self._leg.after))

    def _start_over(self) -> None:
        self.done = 0
        self.constants = self._motion.constants(struct.unpack(SLOT, self._leg.before))

    def absorb_burn(self, second: int) -> bool:
        """Takes one finished burn into the constants, if there is one."""
        start_s = self._start_of(self.done)
        if start_s + STEP_S > second:
            return False
        self._add_burn(self.constants, start_s, STEP_S)
        self.done += 1
        return True

    def look_at(self, second: int) -> None:
        """Does a bounded piece of work. Call until `self.second` is the one asked for."""
        plan = self._plan
        if self.done and second < self._start_of(self.done - 1) + STEP_S:  # the clock went back
            self._start_over()
        if second == self.second or (second < plan.end_s and self.absorb_burn(second)):
            return
        constants, start_s = self.constants, self._start_of(self.done)
        if second >= plan.end_s:
            constants = self.goal()
        elif second > start_s:
            constants = constants.copy()
            self._add_burn(constants, start_s, second - start_s)
        instant = Instant(self._motion, plan.start_s * 1000, second * 1000)
        self.position, self.velocity = instant.state(constants)
        self.acceleration = instant.free_acceleration(self.position, self.velocity)
        self.second = second

    def thrust_in(self, second: int) -> Vec3:
        """The planned Δv of that second."""
        for index in (self.done - 1, self.done, self.done + 1):
            if index >= 0 and 0 <= second - self._start_of(index) < STEP_S:
                return scale(self._leg.dv_of(index), 1.0 / STEP_S)
        return ZERO

    def _start_of(self, index: int) -> int:
        return self._plan.start_s + self._leg.step_of(index) * STEP_S

    def _add_burn(self, constants: list[float], start_s: int, seconds: int) -> None:
        dv = scale(self._leg.dv_of(self.done), seconds / STEP_S)
        origin_ms = self._plan.start_s * 1000
        self._motion.add_burn(constants, origin_ms, start_s * 1000, seconds * 1000, dv)


def nearest_share(start: Vec3, chord: Vec3) -> float:
    """How far along a chord it is nearest to zero, from 0 to 1."""
    return min(1.0, max(0.0, -dot(start, chord) / (dot(chord, chord) + 1e-12)))
