"""The tracker filter about one body axis.

There are two sources of rate: the gyro, and the dynamics, by which the body turns at the rate it
would have with its wheels locked, less what their tachometers say they hold. The second is far less
noisy, but drifts under torques that nobody knows. Every cycle the two are blended, each by its
noise. Their gap, and the trackers' residuals, are averaged over a round of a few seconds, and only
then go through the Kalman filter.

Where the dynamics are wrong, the gap shows it, and the blend goes over to the gyro.
"""

import math

from flight.compat import Final, Vec3, vec
from flight.constants import CYCLE_MS, CYCLE_S
from flight.drivers.readings import Speeds
from flight.maths.kalman import Kalman
from flight.maths.vector import ZERO, dot
from flight.navigation.filter import GyroErrors

# The states. The last three exist only if the gyro is said to have errors of scale or alignment.
_ANGLE: Final = 0
_LOCKED: Final = 1  # the rate with the wheels locked
_PUSH: Final = 2  # its change under outside torques, in rad/s²
_BIAS: Final = 3
_GYRO_ROW: Final = 4  # what a rate about X, Y and Z adds to this axis' reading

_TRUST_CYCLES: Final = 9  # over which the dynamics must beat the gyro to be trusted
_GATE_SIGMAS: Final = 4.5  # of one cycle's gap
_FIRST_PUSH: Final = 1e-10  # (rad/s²)²
_PUSH_WALK: Final = 4e-15  # (rad/s²)² a second, at least: a CubeSat's torques in low orbit
_INERTIA_ERROR: Final = 0.1
# With a wrong inertia the push holds a share of the body's own acceleration, and must follow it.
_PUSH_PER_BEND: Final = 0.15  # rad/s² for each rad/s by which the trend changes in a round
# Innovations that lean one way for several rounds mean larger torques than that walk allows.
_LEAN_MEMORY: Final = 0.6
_MOST_LEAN: Final = 1.2  # 2.4σ
# Each level of alarm raises the walk by this factor. It falls by one level a round.
_ALARM_FACTOR: Final = 1.1
_ALARM_RISE: Final = 19
_MOST_ALARM: Final = 170


class Sums:
    """What one round has gathered."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.elapsed_ms = 0
        self.gyroless_count = 0
        self.clear_gaps()
        self.clear_fixes()

    def clear_gaps(self) -> None:
        self.gaps = 0.0
        self.gap_count = 0

    def clear_fixes(self) -> None:
        self.residuals = 0.0  # half-angles
        self.variances = 0.0
        self.fix_count = 0
        self.fix_times_ms = 0  # from the start of the round


class Axis:
    """`wheel_rates` is the body rate about this axis that one rpm of each wheel takes away."""

    def __init__(
        self, index: int, gyro: GyroErrors, wheel_rates: list[float], speeds: Speeds
    ) -> None:
        self._gyro = gyro
        self._wheel_rates = vec[float](wheel_rates)
        self._wheels = [wheel for wheel in range(len(wheel_rates)) if wheel_rates[wheel]]
        self._wheels_are_late = speeds.is_a_cycle_old
        # Of one cycle's rate. Rounding to whole rpm is noise too.
        self._gyro_noise = gyro.walk / CYCLE_S
        wheel_noise = (speeds.sigma_rpm * speeds.sigma_rpm + 1 / 12) * sum(
            [k * k for k in wheel_rates]
        )
        self._wheel_walk = wheel_noise * CYCLE_S
        self._gap_noise = self._gyro_noise + wheel_noise
        self._gate = _GATE_SIGMAS * math.sqrt(self._gap_noise)
        self._low_gate = -self._gate
        variances = [0.0, self._gate * self._gate, _FIRST_PUSH, gyro.bias]
        self.is_calibrating = gyro.scale + gyro.skew > 0.0
        if self.is_calibrating:
            variances += [gyro.scale if other == index else gyro.skew for other in range(3)]
        self._kalman = Kalman(variances)
        self._slopes = vec[float]([0.0] * len(variances))

        self.rate = 0.0
        self.bias = 0.0
        self.gyro_row = ZERO
        self.push = 0.0
        self._locked = 0.0
        self._forced = 0.0  # rad/s², from known torques
        self._locked_step = 0.0  # what both add in a cycle
        self._model_rate = 0.0
        self._has_model_rate = False
        self._has_started = False
        self._earlier_mean = 0.0  # the gyro's, for wheels that are late
        self._trust = 0.0  # the dynamics' share of the blend
        self._alarm = 0
        self._fix_lean = 0.0
        self._gap_lean = 0.0
        self._forced_before = 0.0
        self._rate_before = 0.0
        self._trend = 0.0  # the rate's change in a round, smoothed
        self._slow_trend = 0.0
        # The body's rate as this round began: a later one shares its noise with the residuals.
        self._regressor = ZERO
        self._next_regressor = ZERO
        self._wander = 0.0  # variance that the angle gains in a second

        self._open = Sums()
        self._closed = Sums()  # the last round's, while the filter works through them

    def step(self, reading: float, gyro: Vec3, rpm: list[int] | None, step_ms: int) -> float:
        """The mean rate over the step. `rpm` is None unless it is fresh."""
        mean = reading - self.bias
        if self.is_calibrating:
            mean -= dot(self.gyro_row, gyro)
        self.rate = compared = mean
        if self._wheels_are_late:
            compared, self._earlier_mean = self._earlier_mean, mean
        before = self._model_rate
        if not self._step_dynamics(rpm, step_ms):
            return mean
        rise = 0.5 * (self._model_rate - before)
        gap = compared - before - rise
        if not self._low_gate < gap < self._gate:
            self._distrust(gap)
            return mean
        sums = self._open
        sums.gaps += gap
        sums.gap_count += 1
        if self._wheels_are_late:  # the angle gets its correction a cycle late; the rate cannot
            self.rate = mean + self._trust * (self._model_rate + 2.0 * rise - mean)
            return mean - self._trust * gap
        mean -= self._trust * gap
        self.rate = mean + self._trust * rise
        return mean

    def step_without_gyro(self, rpm: list[int] | None, step_ms: int) -> float:
        """By the dynamics alone. Without those too, the rate is held."""
        before, had_started = self._model_rate, self._has_started
        if not self._step_dynamics(rpm, step_ms):
            if self._has_started and not had_started:  # whatever the wheels hold, the body is still
                self._locked -= self._model_rate
                self._model_rate = 0.0
            return self.rate
        self._open.gyroless_count += 1
        rise = self._model_rate - before
        self.rate = self._model_rate + (rise if self._wheels_are_late else 0.0)
        self._earlier_mean = self.rate - 0.5 * rise
        return self._earlier_mean

    def _step_dynamics(self, rpm: list[int] | None, step_ms: int) -> bool:
        """True if they give a rate for both ends of the step."""
        self._open.elapsed_ms += step_ms
        self._locked += self._locked_step
        had_rate = self._has_model_rate
        if rpm is None or step_ms != CYCLE_MS:
            self._has_model_rate = False
            return False
        model = self._locked
        for wheel in self._wheels:
            model -= self._wheel_rates[wheel] * rpm[wheel]
        self._model_rate = model
        self._has_model_rate = self._has_started = True
        return had_rate

    def _distrust(self, gap: float) -> None:
        """The dynamics start again from the gyro. They may have misled the angle already."""
        kalman, doubt = self._kalman, self._gate * self._gate
        if self._trust:
            misled = 0.25 * self._trust * self._open.gap_count * CYCLE_S
            kalman.grow(_ANGLE, doubt * misled * misled)
        kalman.forget(_LOCKED, doubt)
        if 4.0 * kalman.variance(_BIAS) > doubt:  # then they share the gyro's error
            kalman.carry(_LOCKED, _BIAS, -1.0)
        kalman.forget(_PUSH, max(kalman.variance(_PUSH), doubt / 400.0))
        self._locked += gap
        self._model_rate += gap
        self._trust = 0.0
        self._open.clear_gaps()

    def force(self, acceleration: float) -> None:
        self._forced = acceleration
        self._locked_step = (acceleration + self.push) * CYCLE_S

    def add_fix(self, residual: float, variance: float, age_ms: int) -> None:
        """The residual is a half-angle, carried to the present."""
        sums = self._open
        sums.residuals += residual
        sums.variances += variance
        sums.fix_count += 1
        sums.fix_times_ms += sums.elapsed_ms - age_ms

    def start_from(self, variance: float) -> None:
        self._kalman.forget(_ANGLE, variance)
        self._open.clear_fixes()
        self._closed.clear_fixes()

    def variance(self) -> float:
        """Of the angle, now."""
        return self._kalman.variance(_ANGLE) + self._wander * (self._open.elapsed_ms / 1000)

    def predict(self, rate: Vec3) -> None:
        """Closes a round, and does half of the work on it. `correct` does the rest."""
        kalman, gyro = self._kalman, self._gyro
        self._open, self._closed = self._closed, self._open
        self._open.clear()
        seconds = self._closed.elapsed_ms / 1000
        modelled = self._trust * (self._closed.gap_count * CYCLE_S)
        if self._closed.gyroless_count:
            modelled += self._closed.gyroless_count * CYCLE_S
        unmodelled = modelled - seconds  # negative: a higher bias means less turn
        self._regressor, self._next_regressor = self._next_regressor, rate
        kalman.carry(_ANGLE, _LOCKED, modelled)
        kalman.carry(_ANGLE, _PUSH, 0.5 * modelled * seconds)
        kalman.carry(_ANGLE, _BIAS, unmodelled)
        if self.is_calibrating and unmodelled < -0.1:
            x, y, z = self._regressor
            kalman.carry(_ANGLE, _GYRO_ROW, unmodelled * x)
            kalman.carry(_ANGLE, _GYRO_ROW + 1, unmodelled * y)
            kalman.carry(_ANGLE, _GYRO_ROW + 2, unmodelled * z)
        kalman.carry(_LOCKED, _PUSH, seconds)

        # An error of inertia shows in proportion to what the wheels and the known torques did.
        change, self._rate_before = self.rate - self._rate_before, self.rate
        self._trend += 0.3 * (change - self._trend)
        slip = _INERTIA_ERROR * (self._trend if self._low_gate < change < self._gate else change)
        bend = 0.1 * (self._trend - self._slow_trend)
        self._slow_trend += bend
        jolt = _INERTIA_ERROR * (self._forced - self._forced_before) + _PUSH_PER_BEND * bend
        self._forced_before = self._forced
        slip *= slip
        self._wander = gyro.walk * (1.0 - self._trust) + self._wheel_walk * self._trust
        kalman.grow(_ANGLE, (self._wheel_walk + slip) * modelled - gyro.walk * unmodelled)
        kalman.grow(_LOCKED, slip)
        walk = _PUSH_WALK * math.pow(_ALARM_FACTOR, self._alarm) if self._alarm else _PUSH_WALK
        kalman.grow(_PUSH, walk * seconds + jolt * jolt)
        kalman.grow(_BIAS, gyro.drift * seconds)
        self._compare_rates()

    def _compare_rates(self) -> None:
        count = self._closed.gap_count
        if count:
            self._set_slopes(0.0, 1.0, 1.0)
            self._kalman.weigh(self._slopes, self._closed.gaps / count, self._gap_noise / count)
            self._gap_lean = self._take(self._gap_lean)

    def _compare_fixes(self) -> None:
        sums, count = self._closed, self._closed.fix_count
        if count:
            age = (sums.elapsed_ms - sums.fix_times_ms // count) / 1000
            modelled = age if sums.gyroless_count > sums.gap_count else self._trust * age
            self._set_slopes(1.0, -modelled, age - modelled)
            noise = sums.variances / (count * count) + 0.5 * self._wander * age
            self._kalman.weigh(self._slopes, sums.residuals * 2 / count, noise)
            self._fix_lean = self._take(self._fix_lean)

    def correct(self) -> float:
        """Corrects the states, and what has been gathered since. Returns a half-angle."""
        self._compare_fixes()
        kalman, sums = self._kalman, self._open
        errors = kalman.errors
        half_turn = 0.5 * errors[_ANGLE]
        sums.residuals -= half_turn * sums.fix_count
        sums.gaps -= (errors[_LOCKED] + errors[_BIAS]) * sums.gap_count
        self._locked += errors[_LOCKED]
        self._model_rate += errors[_LOCKED]
        self.push += errors[_PUSH]
        self.bias += errors[_BIAS]
        if self.is_calibrating:
            x, y, z = self.gyro_row
            self.gyro_row = (x + errors[4], y + errors[5], z + errors[6])
        kalman.settle()
        self.force(self._forced)
        self._alarm = max(0, self._alarm - 1)
        self._trust = self._gyro_noise / (
            self._gap_noise + _TRUST_CYCLES * kalman.variance(_LOCKED)
        )
        return half_turn

    def _set_slopes(self, angle: float, locked: float, bias: float) -> None:
        slopes = self._slopes
        slopes[_ANGLE], slopes[_LOCKED] = angle, locked
        slopes[_BIAS] = bias = bias if bias > 0.05 else 0.0
        if self.is_calibrating:
            x, y, z = self._regressor
            slopes[4], slopes[5], slopes[6] = bias * x, bias * y, bias * z

    def _take(self, lean: float) -> float:
        """Absorbs what was weighed. Returns the new running mean of innovations, in sigmas."""
        kalman = self._kalman
        sigmas = kalman.innovation / math.sqrt(kalman.innovation_variance)
        kalman.absorb()
        lean = sigmas + _LEAN_MEMORY * (lean - sigmas)
        if abs(lean) > _MOST_LEAN:
            self._alarm = min(self._alarm + _ALARM_RISE, _MOST_ALARM)
            factor = min(lean * lean - 1.0, 10.0)
            for state in (_ANGLE, _LOCKED, _PUSH):
                kalman.grow(state, kalman.variance(state) * factor)
        return lean
