"""A first attitude from two directions (TRIAD).

The Sun and the field give it at once. In eclipse the field alone does, within minutes: it turns as
the satellite moves, and the gyro carries an earlier sighting to the present.
"""

from flight.compat import Final, Iterator, Quat, Vec3
from flight.config import Config
from flight.maths.quaternion import from_axes, multiply, rotate
from flight.maths.vector import cross, dot, unit
from flight.navigation.filter import AttitudeFilter
from flight.navigation.sightings import Lookout, Sighting

_MOST_VARIANCE: Final = 0.02  # rad²: 8°, which a linear filter can still work off
_OLDEST_MS: Final = 900000


class FirstAttitude:
    def __init__(self, config: Config, lookout: Lookout, attitude_filter: AttitudeFilter) -> None:
        self._lookout = lookout
        self._is_done = False
        self._filter = attitude_filter
        self._field_bias: float = (config.number("magnetometer_bias_nt") * 1e-9) ** 2
        self._earlier: Sighting | None = None

    def work(self) -> Iterator[None]:
        """Sightings go to the filter once it has started, if it has a use for them."""
        attitude_filter = self._filter
        self._is_done |= attitude_filter.estimate.known and not attitude_filter.takes_sightings
        while self._is_done:
            yield
        yield from self._lookout.look()
        if attitude_filter.estimate.known:
            yield from attitude_filter.correct(self._lookout.sightings)
        else:
            yield from self._search(self._lookout.sightings)

    def _search(self, sightings: list[Sighting]) -> Iterator[None]:
        """Starts the filter, if any pair is far enough apart."""
        if not sightings:
            return
        first, others, earlier = sightings[0], sightings[1:], self._earlier
        if earlier is None or first.at_ms - earlier.at_ms > _OLDEST_MS:
            self._earlier = first
        else:
            others.append(earlier)
        for other in others:
            yield
            across = cross(unit(first.expected), unit(other.expected))
            seconds = (first.at_ms - other.at_ms) / 1000
            variance = self._variance(first) + self._variance(other) + self._drift(seconds)
            if variance < _MOST_VARIANCE * dot(across, across):
                yield from self._start(first, other, variance / dot(across, across))
                return

    def _variance(self, sighting: Sighting) -> float:
        variance = sighting.variance + (self._field_bias if sighting.is_field else 0.0)
        return variance / dot(sighting.expected, sighting.expected)

    def _drift(self, seconds: float) -> float:
        gyro, rate = self._filter.gyro, self._filter.estimate.rate
        bias = gyro.bias + (gyro.scale + gyro.skew) * dot(rate, rate)
        return (gyro.walk + bias * seconds) * seconds

    def _start(self, first: Sighting, other: Sighting, variance: float) -> Iterator[None]:
        """The estimate's frame is not yet GCRF, but it has stood still between the sightings."""
        true = _triad(first.expected, other.expected)
        yield
        x, y, z, w = _triad(
            rotate(first.attitude, first.measured), rotate(other.attitude, other.measured)
        )
        yield
        estimate, self._earlier = self._filter.estimate, None
        if not estimate.known:
            turn = multiply(true, (-x, -y, -z, w))
            self._filter.start_from(multiply(turn, estimate.attitude), variance)


def _triad(first: Vec3, other: Vec3) -> Quat:
    x, z = unit(first), unit(cross(first, other))
    return from_axes(x, cross(z, x), z)
