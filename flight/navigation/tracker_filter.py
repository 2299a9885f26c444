"""The attitude from star trackers, the gyro, and the wheels' tachometers.

The body turns little in the time that the filter remembers, so each body axis has a small filter of
its own. A tracker that is not along an axis has errors that are correlated between them. Ignoring
that costs a little accuracy, and leaves each axis' own variance right.
"""

import math

from flight.compat import Final, Mat3, Quat, Vec3, vec
from flight.config import Config
from flight.constants import ARCSEC, CYCLE_MS
from flight.drivers.readings import AttitudeFix, Readings, Speeds
from flight.maths.quaternion import between, multiply, nearest_sign, normalised
from flight.maths.vector import (
    ZERO,
    add,
    add_scaled,
    dot,
    inverse,
    is_within,
    sparse_transform,
    sub,
    transform,
)
from flight.navigation.axis import Axis
from flight.navigation.filter import NOT_ESTIMATED, AttitudeFilter

_WILD_CYCLES_TO_RESTART: Final = 4
_GATE: Final = 16.0  # 8σ, squared, for half-angles
_OPEN_BELOW: Final = 1e-3  # half-angle, of 7′: room for what the model omits
_OPEN_ABOVE: Final = -1e-3
_TURNS_KEPT: Final = 10  # cycles: more than the longest delay of a fix


class TrackerFilter(AttitudeFilter):
    def __init__(self, config: Config, readings: Readings, speeds: Speeds) -> None:
        super().__init__(config)
        self._readings = readings
        self._speeds = speeds
        self._inertia = config.inertia
        self._per_torque = inverse(config.inertia)
        self._begin()
        self._misalignment: float = (config.number("tracker_misalignment_arcsec") * ARCSEC) ** 2 / 3
        self._turns = vec[float]([0.0] * (3 * _TURNS_KEPT))  # half-angles, in a ring
        self._newest_turn = 0
        self._in_hand = 0  # the axes take turns, a second each
        self._correction = 0.0  # of that one, as a half-angle
        self._wild_cycles = 0

        covariances = [fix.covariance for fix in readings.fixes]
        self._least_gates = [_GATE * (_trace(m) + 12.0 * self._misalignment) for m in covariances]
        self._first_share: Mat3 = (ZERO, ZERO, ZERO)
        if len(covariances) == 2:
            first, second = inverse(covariances[0]), inverse(covariances[1])
            a, b, c = both = inverse(
                (add(first[0], second[0]), add(first[1], second[1]), add(first[2], second[2]))
            )
            self._first_share = (transform(first, a), transform(first, b), transform(first, c))
            covariances.append(both)
        # For each tracker alone and then for both, the variance on each axis.
        self._variances = [(m[0][0], m[1][1], m[2][2]) for m in covariances]

    def _begin(self) -> None:
        """With no knowledge but the gyro's data sheet."""
        speeds = self._speeds
        self._x, self._y, self._z = self._axes = [
            Axis(k, self.gyro, [dot(row, one) for one in speeds.momenta], speeds)
            for k, row in enumerate(list(self._per_torque))
        ]

    def step(self, step_ms: int, uptime_ms: int) -> None:
        estimate, reading, speeds = self.estimate, self._readings.rate, self._speeds
        gyro, rpm, half = reading.vector, speeds.rpm if speeds.is_new else None, step_ms / 2000
        if reading.is_new:
            x = self._x.step(gyro[0], gyro, rpm, step_ms) * half
            y = self._y.step(gyro[1], gyro, rpm, step_ms) * half
            z = self._z.step(gyro[2], gyro, rpm, step_ms) * half
        else:
            x = self._x.step_without_gyro(rpm, step_ms) * half
            y = self._y.step_without_gyro(rpm, step_ms) * half
            z = self._z.step_without_gyro(rpm, step_ms) * half
        reading.is_new = speeds.is_new = False
        estimate.rate = (self._x.rate, self._y.rate, self._z.rate)
        self._newest_turn = (self._newest_turn + 1) % _TURNS_KEPT
        turns, at = self._turns, 3 * self._newest_turn
        turns[at], turns[at + 1], turns[at + 2] = x, y, z
        if self._correction:
            if self._in_hand == 0:
                x += self._correction
            elif self._in_hand == 1:
                y += self._correction
            else:
                z += self._correction
            self._correction = 0.0
        estimate.turn((x, y, z))
        estimate.age_ms += step_ms
        self._take_fixes(uptime_ms)

    def predict(self) -> None:
        self._in_hand = (self._in_hand + 1) % 3
        self._axes[self._in_hand].predict(self.estimate.rate)

    def refine(self) -> None:
        self._correction = self._axes[self._in_hand].correct()
        self.estimate.bias = (self._x.bias, self._y.bias, self._z.bias)

    def _take_fixes(self, uptime_ms: int) -> None:
        fixes = self._readings.fixes
        taken, wild, residual, age_ms = -1, -1, ZERO, 0
        for index in range(len(fixes)):
            fix = fixes[index]
            if not fix.is_new:
                continue
            fix.is_new = False
            x, y, z, w = between(self.estimate.attitude, fix.attitude)
            own: Vec3 = (x, y, z)
            if fix.at_ms != uptime_ms:  # then it is short of the present by the turn since
                own = self._with_turn_since(own, uptime_ms - fix.at_ms)
            if not (self.estimate.known and 0.9 < w < 1.01 and self._is_expected(own, index)):
                wild = index
                self._readings.rejected += 1
            elif taken < 0:
                taken, residual, age_ms = index, own, uptime_ms - fix.at_ms
            else:
                taken, residual = 2, add(own, transform(self._first_share, sub(residual, own)))
        if taken >= 0:
            variances = self._variances[taken]
            self._x.add_fix(residual[0], variances[0], age_ms)
            self._y.add_fix(residual[1], variances[1], age_ms)
            self._z.add_fix(residual[2], variances[2], age_ms)
            self._wild_cycles = self.estimate.age_ms = 0
        elif wild >= 0:
            self._consider_restart(fixes[wild], uptime_ms)

    def _with_turn_since(self, half_angles: Vec3, age_ms: int) -> Vec3:
        back = 0
        while age_ms > 0 and back < _TURNS_KEPT:
            at = 3 * ((self._newest_turn - back) % _TURNS_KEPT)
            turn = (self._turns[at], self._turns[at + 1], self._turns[at + 2])
            if age_ms >= CYCLE_MS:
                half_angles = add(half_angles, turn)
            else:
                half_angles = add_scaled(half_angles, turn, age_ms / CYCLE_MS)
            age_ms -= CYCLE_MS
            back += 1
        return half_angles

    def _is_expected(self, half_angles: Vec3, tracker: int) -> bool:
        """The cheap tests come first, since floats cost heap."""
        if is_within(half_angles, _OPEN_ABOVE, _OPEN_BELOW):
            return True
        size2, gate = dot(half_angles, half_angles), self._least_gates[tracker]
        if size2 >= gate:
            gate += _GATE * (self._x.variance() + self._y.variance() + self._z.variance())
        return size2 < gate and size2 < 1e-4

    def _consider_restart(self, fix: AttitudeFix, uptime_ms: int) -> None:
        """Several wild fixes in a row prove the estimate wrong instead."""
        if not self._is_unit(fix):
            return
        self._wild_cycles += 1
        if self.estimate.known and self._wild_cycles < _WILD_CYCLES_TO_RESTART:
            return
        self._readings.rejected -= 1
        self._restart(fix, uptime_ms)

    def _is_unit(self, fix: AttitudeFix) -> bool:
        x, y, z, w = fix.attitude
        return 0.999 < x * x + y * y + z * z + w * w < 1.001

    def _restart(self, fix: AttitudeFix, uptime_ms: int) -> None:
        x, y, z = self._with_turn_since(ZERO, uptime_ms - fix.at_ms)
        self.start_from(multiply(fix.attitude, (x, y, z, 1.0)), 0.0)
        self._x.start_from(fix.covariance[0][0])
        self._y.start_from(fix.covariance[1][1])
        self._z.start_from(fix.covariance[2][2])

    def start_from(self, attitude: Quat, variance: float) -> None:
        estimate = self.estimate
        estimate.attitude = nearest_sign(normalised(attitude), estimate.attitude)
        estimate.known = True
        self._wild_cycles = estimate.age_ms = 0
        for axis in self._axes:
            axis.start_from(variance)

    def expect(self, torque: Vec3) -> None:
        x, y, z = sparse_transform(self._per_torque, torque)
        self._x.force(-x)
        self._y.force(-y)
        self._z.force(-z)

    def sigma(self) -> Vec3:
        x, y, z = self._x.variance(), self._y.variance(), self._z.variance()
        if more := self._misalignment:
            x, y, z = x + more, y + more, z + more
        return (math.sqrt(x), math.sqrt(y), math.sqrt(z))

    def outside_torque(self) -> Vec3:
        return sparse_transform(self._inertia, (self._x.push, self._y.push, self._z.push))

    def gyro_scale(self) -> Vec3:
        if not self._x.is_calibrating:
            return NOT_ESTIMATED
        return (self._x.gyro_row[0], self._y.gyro_row[1], self._z.gyro_row[2])


def _trace(m: Mat3) -> float:
    return m[0][0] + m[1][1] + m[2][2]
