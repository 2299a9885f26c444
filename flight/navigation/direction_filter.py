"""The attitude without a star tracker: from the gyro, the field, the Sun and any other direction.

One direction says nothing of the turn about itself, so the axes cannot be taken apart: this is one
multiplicative Kalman filter. Its angles are in GCRF, where their errors stand still as the body
turns. It takes a set of sightings every few seconds, and spreads that work over the cycles between.
"""

import math

from flight.compat import Final, Iterator, Quat, Vec3, vec
from flight.config import Config
from flight.drivers.readings import Readings
from flight.maths.kalman import Kalman
from flight.maths.quaternion import multiply, nearest_sign, normalised, rotate, rotate_back
from flight.maths.vector import ZERO, add, cross, diagonal, dot, perpendicular, scale, sub, unit
from flight.navigation.filter import NOT_ESTIMATED, AttitudeFilter
from flight.navigation.sightings import Sighting

# Where each three states start. The last exist only if the magnetometer is said to have a bias.
_ANGLE: Final = 0
_BIAS: Final = 3
_FIELD_BIAS: Final = 6

_GATE_SIGMAS2: Final = 36.0
_WILD_ROUNDS_TO_RESTART: Final = 6
_SCALE_MEMORY_S: Final = 300.0  # an error of scale adds up, where noise would average out
_FIELD_BIAS_MEMORY_S: Final = 1e6  # it changes by its own size in this time


class DirectionFilter(AttitudeFilter):
    def __init__(self, config: Config, readings: Readings) -> None:
        super().__init__(config)
        self.takes_sightings = True
        self._readings = readings
        self._first_field_bias: float = (config.number("magnetometer_bias_nt") * 1e-9) ** 2
        self._kalman = self._new_kalman(0.0)
        self._slopes = vec[float]([0.0] * len(self._kalman.errors))
        self._field_bias = ZERO
        self._elapsed_ms = 0
        self._rate_before = ZERO
        self._wild_rounds = 0
        self._is_wild = False
        self._sigma = ZERO

    def _new_kalman(self, variance: float) -> Kalman:
        field_bias = [self._first_field_bias] * 3 if self._first_field_bias else []
        return Kalman([variance] * 3 + [self.gyro.bias] * 3 + field_bias)

    def step(self, step_ms: int, uptime_ms: int) -> None:
        estimate = self.estimate
        estimate.rate = sub(self._readings.rate.vector, estimate.bias)
        estimate.turn(scale(estimate.rate, step_ms / 2000))
        estimate.age_ms += step_ms
        self._elapsed_ms += step_ms

    def start_from(self, attitude: Quat, variance: float) -> None:
        estimate = self.estimate
        estimate.attitude = nearest_sign(normalised(attitude), estimate.attitude)
        estimate.known = True
        estimate.bias = self._field_bias = ZERO
        self._kalman = self._new_kalman(variance)
        self._sigma = (math.sqrt(variance), math.sqrt(variance), math.sqrt(variance))
        self._elapsed_ms = self._wild_rounds = estimate.age_ms = 0

    def correct(self, sightings: list[Sighting]) -> Iterator[None]:
        yield from self._predict()
        self._is_wild = False
        for sighting in sightings:
            yield from self._take(sighting)
        yield
        self._apply()
        if self._is_wild:
            self._readings.rejected += 1
            self._wild_rounds += 1
            self.estimate.known = self._wild_rounds < _WILD_ROUNDS_TO_RESTART
        elif sightings:
            self._wild_rounds = self.estimate.age_ms = 0
        yield from self._find_sigma()

    def _predict(self) -> Iterator[None]:
        kalman, gyro, estimate = self._kalman, self.gyro, self.estimate
        seconds, self._elapsed_ms = self._elapsed_ms / 1000, 0
        for index, axis in enumerate(list(diagonal(-seconds))):
            yield
            x, y, z = rotate(estimate.attitude, axis)
            kalman.carry(_ANGLE, _BIAS + index, x)
            kalman.carry(_ANGLE + 1, _BIAS + index, y)
            kalman.carry(_ANGLE + 2, _BIAS + index, z)
        yield
        # The gyro's scale is not learnt here. In a steady turn its error passes for a bias.
        change, self._rate_before = sub(estimate.rate, self._rate_before), estimate.rate
        flaw, rate2 = max(gyro.scale, gyro.skew), dot(estimate.rate, estimate.rate)
        angle = (gyro.walk + (flaw * _SCALE_MEMORY_S + gyro.bias * seconds**3) * rate2) * seconds
        bias = gyro.drift * seconds + flaw * dot(change, change)
        for index in range(3):
            kalman.grow(_ANGLE + index, angle)
            kalman.grow(_BIAS + index, bias)
            if self._first_field_bias:
                kalman.grow(
                    _FIELD_BIAS + index, self._first_field_bias * seconds / _FIELD_BIAS_MEMORY_S
                )

    def _take(self, sighting: Sighting) -> Iterator[None]:
        kalman, slopes, expected = self._kalman, self._slopes, sighting.expected
        has_bias = sighting.is_field and self._first_field_bias > 0.0
        yield
        measured = sub(sighting.measured, self._field_bias) if has_bias else sighting.measured
        residual = sub(expected, rotate(sighting.attitude, measured))
        along = unit(expected)
        across = perpendicular(along)
        # While the angles are large, so is what the linear model leaves out.
        spread = kalman.variance(_ANGLE) + kalman.variance(_ANGLE + 1) + kalman.variance(_ANGLE + 2)
        noise = sighting.variance + 0.25 * spread * spread * dot(expected, expected)
        # Only the field has a strength, and that tells only of its bias.
        axes = [across, cross(along, across), along]
        for axis in axes if has_bias else axes[:2]:
            yield
            slopes[0], slopes[1], slopes[2] = cross(expected, axis)
            if self._first_field_bias:
                x, y, z = rotate_back(sighting.attitude, axis) if has_bias else ZERO
                slopes[6], slopes[7], slopes[8] = -x, -y, -z
            part = dot(residual, axis)
            yield
            kalman.weigh(slopes, part, noise)
            if kalman.innovation * kalman.innovation > _GATE_SIGMAS2 * kalman.innovation_variance:
                self._is_wild = True
                return
            yield
            kalman.absorb()

    def _apply(self) -> None:
        estimate, errors = self.estimate, self._kalman.errors
        turn = (0.5 * errors[0], 0.5 * errors[1], 0.5 * errors[2], 1.0)
        estimate.attitude = normalised(multiply(turn, estimate.attitude))
        estimate.bias = add(estimate.bias, (errors[3], errors[4], errors[5]))
        if self._first_field_bias:
            self._field_bias = add(self._field_bias, (errors[6], errors[7], errors[8]))
        self._kalman.settle()

    def _find_sigma(self) -> Iterator[None]:
        sigmas = []
        for index in range(3, len(self._slopes)):
            self._slopes[index] = 0.0
        for axis in list(diagonal(1.0)):
            yield
            self._slopes[0], self._slopes[1], self._slopes[2] = rotate(self.estimate.attitude, axis)
            self._kalman.weigh(self._slopes, 0.0, 0.0)
            sigmas.append(math.sqrt(self._kalman.innovation_variance))
        self._sigma = (sigmas[0], sigmas[1], sigmas[2])

    def sigma(self) -> Vec3:
        return self._sigma

    def field_bias(self) -> Vec3:
        return self._field_bias if self._first_field_bias else NOT_ESTIMATED
