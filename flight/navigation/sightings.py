"""Pairs each measured direction with what it should be in GCRF."""

from flight.clock import Clock
from flight.compat import Final, Iterator, Quat, Vec3
from flight.config import Config
from flight.drivers.readings import FIELD, SUN, Direction, Readings
from flight.maths.quaternion import turned
from flight.maths.vector import ZERO, add_scaled, scale, unit
from flight.navigation.earth import Earth
from flight.navigation.estimate import Estimate
from flight.navigation.geomagnetism import FieldModel
from flight.navigation.orbit import Orbit
from flight.navigation.sun import sun_direction

_OLDEST_MS: Final = 1500
_WAIT_CYCLES: Final = 20  # for the field, which the coils may hide for some seconds
# What the references may be wrong by: the higher degrees and the day's weather, and the ephemeris.
_FIELD_MODEL_T: Final = 1e-7
_DIRECTION_MODEL: Final = 3.5e-4


class Sighting:
    def __init__(self, reading: Direction, attitude: Quat) -> None:
        self.is_field = reading.towards == FIELD
        self.towards = reading.towards
        self.at_ms = reading.at_ms
        self.measured = reading.vector  # in body axes
        self.attitude = attitude  # as estimated for that moment
        self.expected = ZERO  # in GCRF
        floor = _FIELD_MODEL_T if self.is_field else _DIRECTION_MODEL
        self.variance = reading.sigma * reading.sigma + floor * floor


class Lookout:
    def __init__(
        self,
        config: Config,
        clock: Clock,
        earth: Earth,
        orbit: Orbit,
        readings: Readings,
        estimate: Estimate,
    ) -> None:
        self._clock = clock
        self._earth = earth
        self._orbit = orbit
        self._readings = readings
        self._estimate = estimate
        self._model = FieldModel(config.values["field_nt"])
        self.sightings: list[Sighting] = []

    def look(self) -> Iterator[None]:
        """Waits for fresh readings, so that no correction lies between them and the present."""
        clock, readings = self._clock, self._readings
        self.sightings = []
        for reading in readings.directions:
            reading.is_new = False
        for _ in range(_WAIT_CYCLES):
            yield
            if readings.field.is_new:
                break
        if not self._orbit.known:
            return
        for reading in readings.directions:
            age_ms = clock.uptime_ms - reading.at_ms
            if reading.is_new and age_ms < _OLDEST_MS:
                x, y, z = scale(self._estimate.rate, -age_ms / 2000)
                self.sightings.append(Sighting(reading, turned(self._estimate.attitude, x, y, z)))
        for sighting in self.sightings:
            yield
            time_ms = clock.now_ms - clock.uptime_ms + sighting.at_ms
            if sighting.is_field:
                yield from self._model.evaluate(self._earth.to_itrf(time_ms, self._place(time_ms)))
                yield
                sighting.expected = self._earth.from_itrf(time_ms, self._model.field)
            elif sighting.towards == SUN:
                sighting.expected = sun_direction(time_ms)
            else:
                sighting.expected = scale(unit(self._place(time_ms)), -1.0)

    def _place(self, time_ms: int) -> Vec3:
        orbit = self._orbit
        return add_scaled(orbit.position, orbit.velocity, (time_ms - orbit.time_ms) / 1000)
