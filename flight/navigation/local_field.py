"""The field in body axes, for the coils: the last clean reading, carried on by the gyro."""

from flight.clock import Clock
from flight.compat import Final, Vec3
from flight.maths.quaternion import IDENTITY, between, rotate_back
from flight.maths.vector import ZERO, add_scaled, cross
from flight.navigation.estimate import Estimate

# Coils that spoil the readings are thus off for one second in four, which brings a clean one.
_LIFE_MS: Final = 2500


class LocalField:
    def __init__(self, clock: Clock, estimate: Estimate) -> None:
        self._clock = clock
        self._estimate = estimate
        self._measured = ZERO
        self._measured_ms = -_LIFE_MS
        # As they were when the reading was taken in.
        self._taken_ms = 0
        self._attitude = IDENTITY
        self._rate = ZERO

    def take(self, field: Vec3, at_ms: int) -> None:
        self._measured, self._measured_ms = field, at_ms
        self._taken_ms = self._clock.uptime_ms
        self._attitude, self._rate = self._estimate.attitude, self._estimate.rate

    def is_fresh(self) -> bool:
        return self._clock.uptime_ms - self._measured_ms < _LIFE_MS

    def ahead(self, lead_ms: int) -> Vec3:
        """In tesla, that long from now. It is good to a few degrees for turns of up to 30°."""
        late_ms = self._taken_ms - self._measured_ms
        if self._taken_ms == self._clock.uptime_ms:
            return _carried(self._measured, self._rate, late_ms + lead_ms)
        field = _carried(self._measured, self._rate, late_ms)
        field = rotate_back(between(self._attitude, self._estimate.attitude), field)
        return _carried(field, self._estimate.rate, lead_ms)


def _carried(fixed: Vec3, rate: Vec3, step_ms: int) -> Vec3:
    return add_scaled(fixed, cross(fixed, rate), step_ms / 1000)
