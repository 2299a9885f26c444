"""Where we are from the origin, a point that falls freely but for its sway."""

import math

from flight.compat import Final, Message, Vec3
from flight.keeping.navigation import FIXES_TO_SETTLE, Covariance, RelativeFilter
from flight.maths.vector import ZERO, add_scaled, dot, norm, shrink_to, sub
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit

# How far others may trust an estimate.
QUIET: Final = 0
ROUGH: Final = 1  # after a burn, or a start
UPSET: Final = 2  # pushed by something that it did not command
YOUNG: Final = 3  # too new to give anyone a fix

# With fixes of 2 cm or better: the variance of velocity, and of the push as a time of its walk.
_QUIET_VV: Final = 1e-8
_QUIET_WALK_S: Final = 1e4
_FIXES_TO_TELL: Final = 10
_LEAK_WALK: Final = 0.01  # of a leak, in a second: it turns with the body, and may stop
_CALMING: Final = 0.98  # in a second
_STUCK: Final = 0.25  # of a thruster. A weaker push that lasts is taken for drag
_CALM: Final = 1e-4  # of a thruster


class OriginFilter(RelativeFilter):
    """When it is upset, the filter opens up and learns the push, as a `leak`, in some seconds."""

    def __init__(self, spec: Message, own: Orbit, earth: Earth) -> None:
        super().__init__(spec, own, earth)
        self._thrust: float = spec["acceleration_m_s2"]
        self._calm_noise = self._push_noise
        noisiness: float = max(1.0, spec["fix_m"] / 0.02)
        self._quiet_vv = _QUIET_VV * noisiness
        self._quiet_aa = _QUIET_WALK_S * self._push_noise * noisiness
        self._walk = 0.0  # of the push, while it is upset
        self._calm_push = ZERO
        self.most_drag: float = spec["most_drag_m_s2"]  # by which any two can differ
        self.sway = ZERO  # the origin's own acceleration, in GCRF

    def is_started(self) -> bool:
        return self._fixes > 0

    def is_worth_telling(self) -> bool:
        return self._fixes >= _FIXES_TO_TELL

    def is_settled(self) -> bool:
        return self._fixes >= FIXES_TO_SETTLE

    def slip_m_s(self) -> float:
        return math.sqrt(abs(self._covariance.vv))

    def grade(self) -> int:
        if not self.is_settled():
            return YOUNG
        if self._walk:
            return UPSET
        is_quiet = self._covariance.vv < self._quiet_vv and self._covariance.aa < self._quiet_aa
        return QUIET if is_quiet else ROUGH

    def drag(self) -> Vec3:
        return self._calm_push if self._walk else self.push

    def leak(self) -> Vec3:
        return sub(self.push, self._calm_push) if self._walk else ZERO

    def found(self, position: Vec3, velocity: Vec3) -> None:
        """Puts the origin where this state says."""
        self.position, self.velocity, self.push = position, velocity, ZERO
        self._covariance = Covariance(0.0, 0.0)
        self._covariance.vv = 0.0
        self._fixes = FIXES_TO_SETTLE

    def carry_origin(self) -> None:
        """In place of a fix that agreed. Any push that we believe and lack, the origin has."""
        self.push = shrink_to(self.drag(), self.most_drag)
        self.correct(ZERO)

    def upset(self, miss: Vec3) -> None:
        if not self._walk:
            self._calm_push = self.push
        self._walk = max(self._walk, _LEAK_WALK * self._thrust)
        covariance = self._covariance
        covariance.rr += dot(miss, miss)
        covariance.vv += 2.0 * self._thrust * norm(miss)
        covariance.aa += self._thrust * self._thrust

    def _step(self) -> None:
        if self._walk:
            leak = norm(self.leak())
            is_stuck = leak > _STUCK * self._thrust
            self._walk = max(_CALMING * self._walk, _LEAK_WALK * leak if is_stuck else 0.0)
            if self._walk < _CALM * self._thrust:
                self._walk = 0.0
            self._calm_push = self._turned(self._calm_push, self._own.position)
            self._push_noise = self._calm_noise + self._walk * self._walk
        super()._step()
        if self.sway != ZERO:
            self.velocity = sub(self.velocity, self.sway)
            self.position = add_scaled(self.position, self.sway, -0.5)
