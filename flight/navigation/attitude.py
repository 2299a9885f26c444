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
_LEAST_GATE: Final = 0.002  # rad: room for what the model omits, such as a hard manoeuvre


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

    def take_gyro(self, measured: Vec3) -> None:
        bias = self.bias
        self.rate = (measured[0] - bias[0], measured[1] - bias[1], measured[2] - bias[2])

    def propagate(self, step_ms: int) -> None:
        """Turns at the last known rate."""
        seconds = step_ms / 1000
        half = 0.5 * seconds
        x, y, z = self.rate
        self.attitude = nudge(self.attitude, x * half, y * half, z * half)
        self._roll.predict(seconds)
        self._cross.predict(seconds)
        self.age_ms += step_ms
        if self.age_ms > step_ms:  # no fix has normalised it lately
            self.attitude = normalised(self.attitude)

    def take_fix(self, measured: Quat) -> bool:
        """False if the fix was rejected."""
        x, y, z, _ = between(self.attitude, measured)  # half-angles
        roll, cross = self._roll, self._cross
        if not self.known or self._is_wild(x * x + y * y + z * z):
            self._wild_fixes += 1
            if self.known and self._wild_fixes < _WILD_FIXES_TO_RESTART:
                return False
            self.attitude = nearest_sign(normalised(measured), self.attitude)
            self.known = True
            roll.restart()
            cross.restart()
        else:
            roll.update()
            cross.update()
            gain = cross.angle_gain
            self.attitude = normalised(
                nudge(self.attitude, x * roll.angle_gain, y * gain, z * gain)
            )
            gain = 2.0 * cross.bias_gain
            bias = self.bias
            self.bias = (bias[0] - 2.0 * roll.bias_gain * x, bias[1] - gain * y, bias[2] - gain * z)
        self._wild_fixes = 0
        self.age_ms = 0
        return True

    def _is_wild(self, half_angle2: float) -> bool:
        angle = 2.0 * math.sqrt(half_angle2)
        if angle < _LEAST_GATE:
            return False
        variance = self._roll.innovation_variance() + 2.0 * self._cross.innovation_variance()
        return angle > _GATE_SIGMAS * math.sqrt(variance)
