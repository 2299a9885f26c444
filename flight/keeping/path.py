"""Where a plan puts one satellite, relative to satellite 0. Nothing is integrated, so nothing
drifts, and after a reboot the path is found again from the plan alone."""

import struct

from flight.compat import Vec3
from flight.keeping.motion import Instant, Motion
from flight.keeping.plan import SLOT, STEP_S, Leg, Plan
from flight.maths.vector import ZERO, scale


class Path:
    """Times are seconds since the epoch."""

    def __init__(self, motion: Motion, plan: Plan, sat: int) -> None:
        at_rest = struct.pack(SLOT, 0.0, 0.0, 0.0, 0.0, 0.0)
        self._motion = motion
        self._plan = plan
        self._leg = leg = plan.legs[sat - 1] if sat else Leg(at_rest, at_rest, b"")
        self._first = motion.constants(struct.unpack(SLOT, leg.before))
        self._done = 0  # how many burns the constants include
        self.constants = self._first.copy()
        self.goal = motion.constants(struct.unpack(SLOT, leg.after))
        # As `look_at` last found them.
        self.second = -1
        self.position = ZERO
        self.velocity = ZERO
        self.acceleration = ZERO  # without thrust

    def absorb_burn(self, second: int) -> bool:
        """Takes one finished burn into the constants, if there is one."""
        start_s = self._start_of(self._done)
        if start_s + STEP_S > second:
            return False
        self._add_burn(self.constants, start_s, STEP_S)
        self._done += 1
        return True

    def look_at(self, second: int) -> None:
        """Does a bounded piece of work. Call until `self.second` is the one asked for."""
        plan = self._plan
        if self._done and second < self._start_of(self._done - 1) + STEP_S:  # the clock went back
            self._done, self.constants = 0, self._first.copy()
        if second == self.second or (second < plan.end_s and self.absorb_burn(second)):
            return
        constants, start_s = self.constants, self._start_of(self._done)
        if second >= plan.end_s:
            constants = self.goal
        elif second > start_s:
            constants = constants.copy()
            self._add_burn(constants, start_s, second - start_s)
        instant = Instant(self._motion, plan.start_s * 1000, second * 1000)
        self.position, self.velocity = instant.state(constants)
        self.acceleration = instant.free_acceleration(self.position, self.velocity)
        self.second = second

    def thrust_in(self, second: int) -> Vec3:
        """The planned Δv of that second."""
        for index in (self._done - 1, self._done, self._done + 1):
            if index >= 0 and 0 <= second - self._start_of(index) < STEP_S:
                return scale(self._leg.dv_of(index), 1.0 / STEP_S)
        return ZERO

    def _start_of(self, index: int) -> int:
        return self._plan.start_s + self._leg.step_of(index) * STEP_S

    def _add_burn(self, constants: list[float], start_s: int, seconds: int) -> None:
        dv = scale(self._leg.dv_of(self._done), seconds / STEP_S)
        origin_ms = self._plan.start_s * 1000
        self._motion.add_burn(constants, origin_ms, start_s * 1000, seconds * 1000, dv)
