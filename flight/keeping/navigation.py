"""A Kalman filter on carrier-differential fixes: where we are from the satellite that we follow.

The state is relative throughout, in GCRF axes, so 32-bit floats hold it to micrometres. It includes
the push that the model lacks, mostly unequal drag. The filter forgets in a small part of an orbit,
so the axes hardly couple, and one 3 × 3 covariance serves all three.
"""

from flight.compat import Final, Message, Vec3
from flight.keeping.gravity import tide
from flight.maths.vector import ZERO, add, add_scaled, cross, dot, sub
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit

_STALE_S: Final = 5
_LONGEST_GAP_S: Final = 3  # beyond this the clock has jumped
FIXES_TO_SETTLE: Final = 40
_WILD_FIXES_TO_RESTART: Final = 5
_GATE_SIGMAS2: Final = 36.0
_LONGEST_BURN_S: Final = 30


class Covariance:
    """Of position r, velocity v and push a along one axis."""

    def __init__(self, fix_variance: float, push_variance: float) -> None:
        self.rr, self.rv, self.ra = fix_variance, 0.0, 0.0
        self.vv, self.va = 4.0, 0.0
        self.aa = push_variance

    def predict(self, velocity_noise: float, push_noise: float) -> None:
        """Over one second. The push's own share of that second's position is negligible."""
        rv = self.rv + self.vv
        self.rr += self.rv + rv
        self.ra += self.va
        self.rv = rv + self.ra
        va = self.va + self.aa
        self.vv += self.va + va + velocity_noise
        self.va = va
        self.aa += push_noise

    def update(self, fix_variance: float) -> Vec3:
        """Returns the gains."""
        variance = self.rr + fix_variance
        r, v, a = self.rr / variance, self.rv / variance, self.ra / variance
        self.vv -= v * self.rv
        self.va -= v * self.ra
        self.aa -= a * self.ra
        self.rr, self.rv, self.ra = r * fix_variance, v * fix_variance, a * fix_variance
        return (r, v, a)


class RelativeFilter:
    """Steps in whole seconds since `epoch_ms`."""

    def __init__(self, spec: Message, own: Orbit, earth: Earth) -> None:
        self._own = own
        self._earth = earth
        self._epoch_ms: int = spec["epoch_ms"]
        self._fix_variance: float = spec["fix_m"] ** 2
        self._velocity_noise: float = spec["velocity_walk"] ** 2
        self._push_noise: float = spec["push_walk"] ** 2
        self._first_push_variance: float = spec["push_m_s2"] ** 2
        self._burn_variance: float = spec["thrust_error"] ** 2
        self._covariance = Covariance(0.0, 0.0)
        self._kicks: list[tuple[int, Vec3]] = []
        self._burn_s = 0  # seconds of thrust in a row
        self._fixes = 0
        self._wild_fixes = 0
        self.second = 0
        self.age_s = 0  # of the last good fix
        self.position = ZERO
        self.velocity = ZERO
        self.push = ZERO

    def is_fresh(self) -> bool:
        return self._fixes >= FIXES_TO_SETTLE and self.age_s <= _STALE_S

    def kick(self, second: int, dv: Vec3) -> None:
        """Notes thrust through that second: our own, or the opposite of the other satellite's."""
        if len(self._kicks) < 8:
            self._kicks.append((second, dv))

    def advance_to(self, second: int) -> None:
        if not (self._fixes and self._own.known and 0 <= second - self.second <= _LONGEST_GAP_S):
            self._fixes = 0
            self._kicks.clear()
            self.second = second
            self.age_s += 1
        while self.second < second:
            self._step()

    def _step(self) -> None:
        own, earth = self._own, self._earth
        midway = add_scaled(self.position, self.velocity, 0.5)
        ahead_s = (self._epoch_ms + self.second * 1000 + 500 - own.time_ms) / 1000
        midpoint = add_scaled(add_scaled(own.position, own.velocity, ahead_s), midway, -0.5)
        self.velocity = add(
            self.velocity, add(tide(midpoint, midway, earth.pole, earth.j2), self.push)
        )
        self.position = add_scaled(midway, self.velocity, 0.5)
        self.push = self._turned(self.push, midpoint)
        self.second += 1
        self.age_s += 1
        self._covariance.predict(self._velocity_noise + self._apply_kicks(), self._push_noise)

    def _turned(self, push: Vec3, position: Vec3) -> Vec3:
        """A second later. Drag keeps its place in the orbit's frame."""
        turn = cross(cross(position, self._own.velocity), push)
        return add_scaled(push, turn, 1.0 / dot(position, position))

    def _apply_kicks(self) -> float:
        """Returns the variance that they add. A thruster's error holds through a burn."""
        size2 = 0.0
        for second, dv in self._kicks:
            if second < self.second:
                self.velocity = add(self.velocity, dv)
                self.position = add_scaled(self.position, dv, self.second - second - 0.5)
                size2 += dot(dv, dv)
        if self._kicks:
            self._kicks = [kick for kick in self._kicks if kick[0] >= self.second]
        self._burn_s = min(self._burn_s + 1, _LONGEST_BURN_S) if size2 else 0
        return size2 * self._burn_variance * self._burn_s

    def take_fix(self, time_ms: int, baseline: Vec3) -> bool:
        """False if the fix was rejected. The checks are written so that NaN fails them."""
        ahead_s = (time_ms - self._epoch_ms - self.second * 1000) / 1000
        if not (abs(ahead_s) <= 2.0 and dot(baseline, baseline) < 1e13):
            return False
        miss = sub(baseline, add_scaled(self.position, self.velocity, ahead_s))
        if self.expects(miss):
            self.correct(miss)
        else:
            self._wild_fixes += 1
            if self._fixes and self._wild_fixes < _WILD_FIXES_TO_RESTART:
                return False
            self.restart(baseline)
        self._wild_fixes = 0
        return True

    def expects(self, miss: Vec3) -> bool:
        gate = _GATE_SIGMAS2 * (self._covariance.rr + self._fix_variance)
        return self._fixes > 0 and dot(miss, miss) < gate

    def correct(self, miss: Vec3) -> None:
        gains = self._covariance.update(self._fix_variance)
        self.position = add_scaled(self.position, miss, gains[0])
        self.velocity = add_scaled(self.velocity, miss, gains[1])
        self.push = add_scaled(self.push, miss, gains[2])
        self._fixes = min(self._fixes + 1, FIXES_TO_SETTLE)
        self.age_s = 0

    def restart(self, position: Vec3) -> None:
        self._covariance = Covariance(self._fix_variance, self._first_push_variance)
        self.position, self.velocity, self.push = position, ZERO, ZERO
        self._fixes = 1
        self.age_s = 0

    def forget(self) -> None:
        self._fixes = 0
