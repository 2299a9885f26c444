"""The tracker filter for a gyro whose bias is too large for its small angles.

At 1°/s the estimate would be degrees off before the first round had ended. So the bias is first
measured outright, as the difference between the gyro's turn and the trackers': roughly and at once,
before the controller has chased it far, and then again for longer. The filter then starts on
readings that are rid of it. The store keeps it, for a reboot with the trackers blind.
"""

from flight.comms.store import Store
from flight.compat import Final, Vec3
from flight.config import Config
from flight.drivers.readings import AttitudeFix, Readings, Speeds
from flight.maths.quaternion import IDENTITY, between
from flight.maths.vector import ZERO, add, add_scaled, as_vector, dot, sub
from flight.navigation.tracker_filter import TrackerFilter

_SPANS_MS: Final = (500, 4000)
_SETTLED_S: Final = 60
_OLDEST_FIX_MS: Final = 2500  # as far back as the filter keeps the gyro's turns
_LEAST_SCALE_ERROR: Final = 1e-4  # as a variance: it stands for the turns not commuting, too


class SurveyingFilter(TrackerFilter):
    def __init__(self, config: Config, readings: Readings, speeds: Speeds, store: Store) -> None:
        super().__init__(config, readings, speeds)
        self._spans_ms = list(_SPANS_MS)
        self._store = store
        self._offset = as_vector(store.state.get("gyro_bias", ZERO))  # the bias so far
        self._unsaved_s = 0
        self._good_since_ms = 0  # the gyro's turns, since it was silent or its bias changed
        self._before = IDENTITY  # the last fix
        self._before_ms = -1
        self._excess = ZERO  # half-angles
        self._elapsed_ms = 0

    def step(self, step_ms: int, uptime_ms: int) -> None:
        reading = self._readings.rate
        if reading.is_new:
            reading.vector = sub(reading.vector, self._offset)
        else:
            self._good_since_ms = uptime_ms
        super().step(step_ms, uptime_ms)

    def predict(self) -> None:
        if not self._spans_ms:
            super().predict()

    def refine(self) -> None:
        if self._spans_ms:
            self.estimate.bias = self._offset
            return
        super().refine()
        self.estimate.bias = add(self.estimate.bias, self._offset)
        if self._unsaved_s < _SETTLED_S:
            self._unsaved_s += 1
            if self._unsaved_s == _SETTLED_S:  # once in each boot
                self._store.state["gyro_bias"] = list(self.estimate.bias)
                self._store.save()

    def _take_fixes(self, uptime_ms: int) -> None:
        if not self._spans_ms:
            super()._take_fixes(uptime_ms)
            return
        is_first = True
        for fix in self._readings.fixes:
            if fix.is_new and is_first and self._is_unit(fix):
                is_first = False
                self._compare(fix, uptime_ms)
                self._restart(fix, uptime_ms)
            fix.is_new = False

    def _compare(self, fix: AttitudeFix, uptime_ms: int) -> None:
        x, y, z, _ = between(self._before, fix.attitude)
        before_ms, self._before, self._before_ms = self._before_ms, fix.attitude, fix.at_ms
        if before_ms < max(self._good_since_ms, uptime_ms - _OLDEST_FIX_MS):
            return
        turn = self._with_turn_since((-x, -y, -z), uptime_ms - before_ms)
        excess = sub(turn, self._with_turn_since(ZERO, uptime_ms - fix.at_ms))
        half_step = (fix.at_ms - before_ms) / 2000
        noise = fix.covariance[0][0] + fix.covariance[1][1] + fix.covariance[2][2]
        if dot(excess, excess) > 64.0 * (self.gyro.bias * half_step * half_step + noise):
            return  # one of the two was wild
        self._excess = add(self._excess, excess)
        self._elapsed_ms += fix.at_ms - before_ms
        if self._elapsed_ms >= self._spans_ms[0]:
            self._conclude(self._excess, self._elapsed_ms / 1000, noise)
            self._spans_ms.pop(0)
            self._excess, self._elapsed_ms, self._good_since_ms = ZERO, 0, uptime_ms

    def _conclude(self, excess: Vec3, seconds: float, fix_variance: float) -> None:
        gyro, rate = self.gyro, self.estimate.rate
        variance = (2.0 * fix_variance / seconds + gyro.walk) / seconds
        variance += (gyro.scale + gyro.skew + _LEAST_SCALE_ERROR) * dot(rate, rate)
        gain = gyro.bias / (gyro.bias + variance)
        self._offset = add_scaled(self._offset, excess, 2.0 * gain / seconds)
        gyro.bias = gain * variance
        self._begin()
