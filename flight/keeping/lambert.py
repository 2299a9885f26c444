"""Linearised Lambert targeting: one burn to leave and one to arrive.

The constants of a path are linear in the burns, so each follower's six components of Δv solve six
equations. Burns last whole steps, as many as the thrusters need, and are solved as such.
"""

import math
import struct

from flight.compat import Final, Iterator
from flight.keeping.motion import Motion
from flight.keeping.plan import BURN, SLOT, STEP_S, Leg, Plan

_STEP_MS: Final = STEP_S * 1000
# The unknowns as (burn, axis). Along-track comes first: it is kept when two columns coincide.
_UNKNOWNS: Final = [(0, 1), (1, 1), (0, 0), (1, 0), (0, 2), (1, 2)]
_NO_PIVOT: Final = 1e-4

# Two burns cannot reach every slot after half an orbit, a whole one, 1.41 orbits and so on. Near
# such a time the cost soars above n times the change, its natural measure.
_FIRST_SINGULAR_RAD: Final = 2.0
_SINGULAR_COST: Final = 5.0
_MOST_STEPS_CUT: Final = 15


def _dot(a: list[float], b: list[float]) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5]


def _subtract(a: list[float], b: list[float], k: float) -> None:
    if k:
        for index in range(6):
            a[index] -= k * b[index]


class Lambert:
    """Run `solve` to its end, a piece in each cycle, and read `plan`. It refuses by ValueError."""

    def __init__(self, motion: Motion, request: Plan, step_dv_m_s: float) -> None:
        self._motion = motion
        self._step_dv_m_s = step_dv_m_s
        self._basis: list[list[float]] = []  # orthonormal changes of the constants
        self._recipes: list[list[float]] = []  # the Δv of each step that makes each of them
        self._answers: list[list[float]] = []
        self.plan = request

    def solve(self) -> Iterator[None]:
        """Cuts the time short, a step at a time, while it is a singular one."""
        request = self.plan
        steps, burn_steps = request.steps, 1
        while 2 * burn_steps <= steps:
            yield from self._factor(steps, burn_steps)
            self._answers = []
            for leg in request.legs:
                self._answers.append(self._aim(leg, steps, burn_steps))
                yield
            if not all(self._answers):
                steps -= 1
                if steps < request.steps - _MOST_STEPS_CUT:
                    raise ValueError("the transfer time is singular, and so is every one near it")
                continue
            largest = max([max(_size(dv, 0), _size(dv, 1)) for dv in self._answers])
            if largest <= self._step_dv_m_s:
                yield from self._write(steps, burn_steps)
                return
            burn_steps = max(burn_steps + 1, int(burn_steps * largest / self._step_dv_m_s))
        raise ValueError(f"the thrusters are too weak to make this move in {steps * STEP_S} s")

    def _factor(self, steps: int, burn_steps: int) -> Iterator[None]:
        """Gram–Schmidt on what each component does, leaving out any that adds nothing new."""
        origin_ms = self.plan.start_s * 1000
        self._basis, self._recipes = [], []
        for burn, axis in _UNKNOWNS:
            effect, recipe = [0.0] * 6, [0.0] * 6
            recipe[3 * burn + axis] = 1.0
            unit = (float(axis == 0), float(axis == 1), float(axis == 2))
            for step in _steps_of(burn, steps, burn_steps):
                self._motion.add_burn(
                    effect, origin_ms, origin_ms + step * _STEP_MS, _STEP_MS, unit
                )
                yield
            whole = math.sqrt(_dot(effect, effect))
            for index, known in enumerate(self._basis):
                share = _dot(effect, known)
                _subtract(effect, known, share)
                _subtract(recipe, self._recipes[index], share)
            new = math.sqrt(_dot(effect, effect))
            if new > _NO_PIVOT * whole:
                self._basis.append([value / new for value in effect])
                self._recipes.append([value / new for value in recipe])
            yield

    def _aim(self, leg: Leg, steps: int, burn_steps: int) -> list[float]:
        """The Δv of a step of each burn, or nothing if the time is singular for this leg."""
        motion = self._motion
        before, after = struct.unpack(SLOT, leg.before), struct.unpack(SLOT, leg.after)
        miss = motion.constants([after[index] - before[index] for index in range(5)])
        change = math.sqrt(_dot(miss, miss))
        dv = [0.0] * 6
        for index, known in enumerate(self._basis):
            share = _dot(miss, known)
            _subtract(miss, known, share)
            _subtract(dv, self._recipes[index], -share)
        cost = burn_steps * (_size(dv, 0) + _size(dv, 1))
        is_long = motion.mean_motion * steps * STEP_S > _FIRST_SINGULAR_RAD
        is_dear = is_long and cost > _SINGULAR_COST * motion.mean_motion * change
        return [] if is_dear or math.sqrt(_dot(miss, miss)) > 2e-5 * change else dv

    def _write(self, steps: int, burn_steps: int) -> Iterator[None]:
        legs = []
        for index, leg in enumerate(self.plan.legs):
            dv, burns = self._answers[index], []
            for burn in range(2):
                if _size(dv, burn):
                    x, y, z = dv[3 * burn : 3 * burn + 3]
                    for step in _steps_of(burn, steps, burn_steps):
                        burns.append(struct.pack(BURN, step, x, y, z))
            legs.append(Leg(leg.before, leg.after, b"".join(burns)))
            yield
        self.plan = Plan(self.plan.start_s, steps, legs)


def _steps_of(burn: int, steps: int, burn_steps: int) -> range:
    return range(steps - burn_steps, steps) if burn else range(burn_steps)


def _size(dv: list[float], burn: int) -> float:
    return abs(dv[3 * burn]) + abs(dv[3 * burn + 1]) + abs(dv[3 * burn + 2])
