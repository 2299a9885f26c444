"""A multiplicative Kalman filter on the gyro and star tracker, which also finds the gyro's bias.

The tracker's errors are independent about each body axis, and the body turns little between fixes,
so the 6 × 6 covariance falls apart into one 2 × 2 block (angle, bias) per axis. The two axes across
the tracker share one.
"""

import math

from flight.compat import Final, Quat, Vec3
from flight.config import Config
from flight.maths.quaternion import IDENTITY, between, nearest_sign, normalised, nudge
from flight.maths.vector import ZERO

_ARCSEC: Final = math.pi / 648000.0  # also 1°/h, in rad/s
_WILD_FIXES_TO_RESTART: Final = 4
_GATE_SIGMAS: Final = 8.0
_LEAST_GATE2: Final = 1e-6  # (half-angle)², of 7′: room for what the model omits
_FASTEST_RATE: Final = 2.0  # rad/s


class _Axis:
    """Covariance and gains about one axis."""

    def __init__(self, config: Config, noise_arcsec: float) -> None:
        # Floors keep the filter alive when it is told that a sensor is perfect.
        self._fix_variance = (max(noise_arcsec, 1.0) * _ARCSEC) ** 2
        self._walk = (max(config.number("gyro_walk_deg_sqrt_h"), 0.01) * 60.0 * _ARCSEC) ** 2
        self._drift = (max(config.number("gyro_drift_deg_h_sqrt_h"), 0.1) / 60.0 * _ARCSEC) ** 2
        self._first_bias = (max(config.number("gyro_bias_deg_h"), 1.0) * _ARCSEC) ** 2
        self._angle = self._fix_variance
        self._both = 0.0
        self._bias = self._first_bias
        self.angle_gain = 0.0
        self.bias_gain = 0.0

    def restart(self) -> None:
        self._angle = self._fix_variance
        self._both = 0.0
        self._bias = self._first_bias

    def predict(self, seconds: float) -> None:
        both = self._both + self._bias * seconds
        self._angle += (self._both + both + self._walk) * seconds
        self._both = both
        self._bias += self._drift * seconds

    def innovation_variance(self) -> float:
        return self._angle + self._fix_variance

    def update(self) -> None:
        variance = self.innovation_variance()
        self.angle_gain = self._angle / variance
        self.bias_gain = self._both / variance
        self._bias -= self.bias_gain * self._both
        self._both = self.bias_gain * self._fix_variance
        self._angle = self.angle_gain * self._fix_variance


class AttitudeFilter:
    def __init__(self, config: Config) -> None:
        self._roll = _Axis(config, config.number("tracker_roll_arcsec"))
        self._cross = _Axis(config, config.number("tracker_cross_arcsec"))
        self._wild_fixes = 0
        self.known = False
        self.attitude = IDENTITY  # body to GCRF
        self.rate = ZERO  # the gyro's, less its bias
        self.bias = ZERO
        self.age_ms = 0  # since the last good fix, or since boot

    def take_gyro(self, measured: Vec3) -> bool:
        """False if the reading was rejected, and the last rate stands."""
        x, y, z = measured
        if not (abs(x) < _FASTEST_RATE and abs(y) < _FASTEST_RATE and abs(z) < _FASTEST_RATE):
            return False
        bias = self.bias
        self.rate = (x - bias[0], y - bias[1], z - bias[2])
        return True

    def propagate(self, step_ms: int) -> None:
        """A step on the gyro alone."""
        half = step_ms / 2000
        x, y, z = self.rate
        self.attitude = nudge(self.attitude, x * half, y * half, z * half)
        self._predict(step_ms)
        self.age_ms += step_ms

    def take_fix(self, step_ms: int, measured: Quat) -> bool:
        """A step that ends in a fix. False if the fix was rejected, and the step not taken.

        The gyro's turn and the correction are both small, so they are applied as one.
        """
        half = step_ms / 2000
        rate = self.rate
        turn_x, turn_y, turn_z = rate[0] * half, rate[1] * half, rate[2] * half
        x, y, z, w = between(self.attitude, measured)
        x, y, z = x - turn_x, y - turn_y, z - turn_z  # the innovation, in half-angles
        if not (self.known and 0.9 < w < 1.01 and self._is_expected(x * x + y * y + z * z)):
            return self._take_wild_fix(measured)
        self._predict(step_ms)
        roll, cross, bias = self._roll, self._cross, self.bias
        roll.update()
        cross.update()
        gain = cross.angle_gain
        self.attitude = nudge(
            self.attitude, turn_x + x * roll.angle_gain, turn_y + y * gain, turn_z + z * gain
        )
        gain = 2.0 * cross.bias_gain
        self.bias = (bias[0] - 2.0 * roll.bias_gain * x, bias[1] - gain * y, bias[2] - gain * z)
        self._wild_fixes = 0
        self.age_ms = 0
        return True

    def normalise(self) -> None:
        """Once a second is enough: while tracking, a step changes the norm by under 2e-6."""
        self.attitude = normalised(self.attitude)

    def _predict(self, step_ms: int) -> None:
        seconds = step_ms / 1000
        self._roll.predict(seconds)
        self._cross.predict(seconds)

    def _is_expected(self, half_angle2: float) -> bool:
        if half_angle2 < _LEAST_GATE2:
            return True
        variance = self._roll.innovation_variance() + 2.0 * self._cross.innovation_variance()
        return 4.0 * half_angle2 < _GATE_SIGMAS * _GATE_SIGMAS * variance

    def _take_wild_fix(self, measured: Quat) -> bool:
        """Several in a row prove the estimate wrong instead, and the filter starts afresh."""
        x, y, z, w = measured
        if not 0.999 < x * x + y * y + z * z + w * w < 1.001:
            return False
        self._wild_fixes += 1
        if self.known and self._wild_fixes < _WILD_FIXES_TO_RESTART:
            return False
        self.attitude = nearest_sign(normalised(measured), self.attitude)
        self.known = True
        self._roll.restart()
        self._cross.restart()
        self._wild_fixes = 0
        self.age_ms = 0
        return True
