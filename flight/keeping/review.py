"""The leader's own check of a plan, whoever made it. Each check refuses by ValueError, and yields
between pieces of work that are small enough for one cycle."""

import struct

from flight.compat import Final, Iterator, Vec3
from flight.keeping.motion import Instant, Motion
from flight.keeping.path import Path, nearest_share
from flight.keeping.plan import SLOT, STEP_S, Plan
from flight.maths.vector import ZERO, add_scaled, norm, sub

TRACKING_M: Final = 0.2  # allowed between two satellites for their errors of control
SAG_S: Final = STEP_S / 8  # a step's path leaves its chord by this times its change of velocity
_PATHS_PER_CYCLE: Final = 3
_PAIRS_PER_CYCLE: Final = 6
_FARTHEST_M: Final = 1e6
_ARRIVAL_M: Final = 0.01


class Review:
    """Run it to its end and read `plan`, in which a request has been given its burns."""

    def __init__(self, motion: Motion, plan: Plan, step_dv_m_s: float, keep_out_m: float) -> None:
        self._motion = motion
        self._step_dv_m_s = step_dv_m_s
        self._keep_out_m = keep_out_m
        self.plan = plan

    def run(self) -> Iterator[None]:
        for index, leg in enumerate(self.plan.legs):
            if not sum([abs(value) for value in struct.unpack(SLOT, leg.after)]) < _FARTHEST_M:
                raise ValueError(f"satellite {index + 1}'s slot is in no close formation")
            yield
        if self.plan.is_request:
            from flight.keeping.lambert import Lambert

            lambert = Lambert(self._motion, self.plan, self._step_dv_m_s)
            yield from lambert.solve()
            self.plan = lambert.plan
        yield from _check_burns(self.plan, self._step_dv_m_s)
        yield from check_paths(self._motion, self.plan, self._keep_out_m, self.plan.start_s)


def _check_burns(plan: Plan, step_dv_m_s: float) -> Iterator[None]:
    for index, leg in enumerate(plan.legs):
        last_step = -1
        for burn in range(leg.burn_count()):
            x, y, z = leg.dv_of(burn)
            if not last_step < leg.step_of(burn) < plan.steps:
                raise ValueError(f"satellite {index + 1}'s burns are out of order")
            if not abs(x) + abs(y) + abs(z) <= 1.001 * step_dv_m_s:
                raise ValueError(f"satellite {index + 1} would need more thrust than it has")
            last_step = leg.step_of(burn)
            if burn % 16 == 15:
                yield
        yield


def check_paths(motion: Motion, plan: Plan, keep_out_m: float, from_s: int) -> Iterator[None]:
    """That no two satellites come too near from that step on, and that each arrives."""
    paths = []
    for sat in range(1, len(plan.legs) + 1):
        paths.append(Path(motion, plan, sat))
        yield
    count = len(paths) + 1
    starts, ends, velocities, sags = [ZERO] * count, [ZERO] * count, [ZERO] * count, [0.0] * count
    for second in range(from_s, plan.end_s + 1, STEP_S):
        for path in paths:
            while path.absorb_burn(second):
                yield
        instant = Instant(motion, plan.start_s * 1000, second * 1000)
        for sat in range(1, count):
            position, velocity = instant.state(paths[sat - 1].constants)
            sags[sat] = SAG_S * norm(sub(velocity, velocities[sat]))
            starts[sat], ends[sat], velocities[sat] = ends[sat], position, velocity
            if sat % _PATHS_PER_CYCLE == 0 or sat == count - 1:
                yield
        if second > from_s:
            yield from _check_step(starts, ends, sags, keep_out_m, second - plan.start_s)
    for index, path in enumerate(paths):
        goal = path.goal()
        miss = max([abs(path.constants[k] - goal[k]) for k in range(6)])
        if not miss < _ARRIVAL_M + 1e-4 * norm(ends[index + 1]):
            raise ValueError(f"satellite {index + 1} would miss its slot by {miss:.2f} m")
        yield


def _check_step(
    starts: list[Vec3], ends: list[Vec3], sags: list[float], keep_out_m: float, elapsed_s: int
) -> Iterator[None]:
    pairs = 0
    for b in range(1, len(starts)):
        for a in range(b):
            nearest = _nearest(sub(starts[b], starts[a]), sub(ends[b], ends[a]))
            least = nearest - sags[a] - sags[b] - TRACKING_M
            if not least >= keep_out_m:
                raise ValueError(
                    f"satellites {a} and {b} could come within {max(least, 0.0):.1f} m, "
                    f"{elapsed_s} s into the move; the keep-out distance is {keep_out_m:g} m"
                )
            pairs += 1
            if pairs % _PAIRS_PER_CYCLE == 0:
                yield
    if pairs % _PAIRS_PER_CYCLE:
        yield


def _nearest(start: Vec3, end: Vec3) -> float:
    """How near a chord passes to the origin."""
    chord = sub(end, start)
    return norm(add_scaled(start, chord, nearest_share(start, chord)))
