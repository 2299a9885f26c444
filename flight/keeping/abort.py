"""Cuts a move short, in slots that are safe without thrust.

At one step, all followers leave the plan and burn along the track to stop their drift. That leaves
each on a closed path. One whose path would pass near another's adds a push outwards or across,
the least that serves. If none does, or the way there is not clear, a later step is tried.
"""

import math
import struct

from flight.compat import Final, Iterator
from flight.keeping.motion import Instant, Motion
from flight.keeping.path import Path
from flight.keeping.plan import BURN, BURN_SIZE, MAX_STEPS, SLOT, STEP_S, Leg, Plan
from flight.keeping.review import TRACKING_M, check_paths
from flight.keeping.station import Station

# Radial and cross-track, in pushes that each add a swing of 1.5 keep-out distances.
_NUDGES: Final = (
    (0, 0), (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1), (0, 2), (0, -2),
)  # fmt: skip
_LEAST_SLACK_M: Final = 1.5
_ACROSS: Final = 0.25  # of the slack, which is along the track, is allowed in every direction
_SAMPLES_PER_CYCLE: Final = 3
_MOST_SAMPLES: Final = 150
_NO_BURN_M_S: Final = 1e-6


class Abort:
    """Run `find` to its end and read `plan`. It refuses by ValueError."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._motion = station.motion
        self._step_dv_m_s: float = station.spec["step_dv_m_s"]
        self._keep_out_m: float = station.spec["keep_out_m"]
        # Errors of velocity and drag make a drift along the track, and this is allowed for it.
        self._slack_m: float = station.spec.get("slack_m", _LEAST_SLACK_M)
        self._old = self.plan = station.plan
        self._is_clear = False

    def find(self) -> Iterator[None]:
        station, old = self._station, self._old
        # To report the burns and to spread the plan, of which a part goes out each second.
        notice_s = 10 + 5 * old.part_count()
        if station.second() + notice_s < old.start_s:
            legs = [Leg(leg.before, leg.before, b"") for leg in old.legs]
            self.plan = Plan(station.second(), 0, legs)
            return
        step, thinking_s = -1, len(old.legs) * (len(old.legs) + 6)
        while True:
            soonest_s = station.second() + thinking_s + notice_s - old.start_s
            step = max(step + 1, (soonest_s + STEP_S - 1) // STEP_S)
            if step >= old.steps - 1:
                raise ValueError("the move will end before it can be stopped safely")
            yield from self._stop_at(step)
            if self._is_clear:
                yield from self._check_the_way(step)
            if not self._is_clear:
                self._slack_m = max(_LEAST_SLACK_M, 0.8 * self._slack_m)
            elif station.second() + notice_s <= old.start_s + step * STEP_S:
                return
            else:
                thinking_s += thinking_s // 2

    def _stop_at(self, step: int) -> Iterator[None]:
        old = self._old
        waiting = []
        for index in range(len(old.legs)):
            path = Path(self._motion, old, index + 1)
            yield
            while path.absorb_burn(old.start_s + step * STEP_S):
                yield
            waiting.append((abs(path.constants[3]), index, path.constants, path.done))
        waiting.sort()  # those that hardly drift have the first choice, and need not burn at all
        legs, steps, placed = old.legs.copy(), step, [([0.0] * 6, False)]
        while waiting:
            _, index, drifting, done = waiting.pop(0)
            for radial, across in _NUDGES:
                constants, burns = drifting.copy(), [legs[index].burns[: done * BURN_SIZE]]
                yield from self._brake(constants, step, radial, across, burns)
                yield from self._check_slot(constants, len(burns) > 1, placed)
                if self._is_clear:
                    break
            if not self._is_clear:
                return
            placed.append((constants, len(burns) > 1))
            steps = max(steps, step + len(burns))  # and one more, to settle
            slot = struct.pack(SLOT, *self._motion.slot(constants))
            legs[index] = Leg(legs[index].before, slot, b"".join(burns))
        self.plan = Plan(old.start_s, min(steps, MAX_STEPS), legs)

    def _check_the_way(self, step: int) -> Iterator[None]:
        from_s = self._old.start_s + step * STEP_S
        try:
            yield from check_paths(self._motion, self.plan, self._keep_out_m, from_s)
        except ValueError:
            self._is_clear = False

    def _brake(
        self, constants: list[float], step: int, radial: int, across: int, burns: list[bytes]
    ) -> Iterator[None]:
        """Burns as hard as a plan may, until there is no drift and the nudge has been given."""
        motion, origin_ms = self._motion, self._old.start_s * 1000
        size = 1.5 * self._keep_out_m * motion.mean_motion
        x, z = radial * size, across * size
        while step < MAX_STEPS:
            start_ms = origin_ms + step * STEP_S * 1000
            by_x, by_y = [0.0] * 6, [0.0] * 6
            middle = Instant(motion, origin_ms, start_ms + STEP_S * 500)
            middle.add_impulse(by_x, (1.0, 0.0, 0.0))
            motion.add_burn(by_y, origin_ms, start_ms, STEP_S * 1000, (0.0, 1.0, 0.0))
            y = -(constants[3] + x * by_x[3]) / by_y[3]
            whole = abs(x) + abs(y) + abs(z)
            yield
            if whole < _NO_BURN_M_S:
                return
            share = min(1.0, self._step_dv_m_s / whole)
            dv = (share * x, share * y, share * z)
            burns.append(struct.pack(BURN, step, dv[0], dv[1], dv[2]))
            motion.add_burn(constants, origin_ms, start_ms, STEP_S * 1000, dv)
            x, z, step = x - dv[0], z - dv[2], step + 1
            yield

    def _check_slot(
        self, constants: list[float], burns: bool, placed: list[tuple[list[float], bool]]
    ) -> Iterator[None]:
        """Against the constants of each that is placed, with whether it burns.

        Goes round the orbit for each pair, in strides too short to close its room.
        """
        motion, samples = self._motion, 0
        self._is_clear = False
        for other, other_burns in placed:
            gap = [constants[k] - other[k] for k in range(6)]
            gap[3] = 0.0
            slack_m = self._slack_m if burns or other_burns else 0.0
            speed, angle = fastest(motion, gap), 0.0
            for _ in range(_MOST_SAMPLES):
                x, y, z = Instant(motion, 0, int(1000 * angle / motion.mean_motion)).state(gap)[0]
                y = max(0.0, abs(y) - slack_m)
                room = math.sqrt(x * x + y * y + z * z) - self._keep_out_m - _ACROSS * slack_m
                if not room > TRACKING_M:
                    return
                samples += 1
                if samples % _SAMPLES_PER_CYCLE == 0:
                    yield
                angle += room / speed
                if angle > 2.0 * math.pi:
                    break
            else:
                return
        self._is_clear = True


def fastest(motion: Motion, c: list[float]) -> float:
    """A bound on a closed path's speed, in metres for each radian of mean anomaly."""
    e = motion.e
    radial, cross = math.sqrt(c[0] * c[0] + c[1] * c[1]), math.sqrt(c[4] * c[4] + c[5] * c[5])
    along = (1.0 + e) * (2.0 + e) * radial + e * (radial + abs(c[2]))
    speed = math.sqrt(along * along + ((1.0 + 2.0 * e) * cross) ** 2 + (4.0 * e * radial) ** 2)
    return speed / motion.eta**3 + 1e-6
