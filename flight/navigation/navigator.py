"""From readings to what the satellite believes: its time, its orbit and its attitude."""

from flight.clock import Clock
from flight.compat import Final
from flight.config import Config
from flight.drivers.readings import Readings
from flight.maths.vector import ZERO, scale, sub
from flight.navigation.attitude import AttitudeFilter
from flight.navigation.earth import Earth
from flight.navigation.orbit import GnssNavigator

_COARSE_LIFE_MS: Final = 2500


class Navigator:
    def __init__(self, config: Config, clock: Clock, earth: Earth, readings: Readings) -> None:
        self._clock = clock
        self._readings = readings
        self._field_ms = -_COARSE_LIFE_MS
        self.filter = AttitudeFilter(config)
        self.gnss = GnssNavigator(
            earth, config.number("gnss_position_m"), config.number("gnss_velocity_m_s")
        )
        self.field = ZERO
        self.field_rate = ZERO
        self.sun = ZERO

    def has_field(self) -> bool:
        return self._clock.uptime_ms - self._field_ms < _COARSE_LIFE_MS

    def has_sun(self) -> bool:
        return self._clock.uptime_ms - self._readings.sun.at_ms < _COARSE_LIFE_MS

    def update(self) -> None:
        clock, readings = self._clock, self._readings
        self.gnss.age_ms += clock.step_ms
        orbit, fix = readings.orbit, readings.fixes[0]
        if orbit.is_new:
            if self.gnss.take_fix(orbit.time_ms, orbit.position, orbit.velocity):
                clock.set(orbit.time_ms + clock.uptime_ms - orbit.at_ms)
            else:
                readings.rejected += 1
        if readings.rate.is_new:
            self.filter.take_gyro(readings.rate.vector)
        if not (fix.is_new and self.filter.take_fix(clock.step_ms, fix.attitude)):
            self.filter.propagate(clock.step_ms)
            readings.rejected += 1 if fix.is_new else 0
        orbit.is_new = fix.is_new = readings.rate.is_new = False

    def update_slowly(self) -> None:
        self.filter.normalise()
        field = self._readings.field
        self.sun = self._readings.sun.vector
        if field.is_new:
            field.is_new = False
            gap_ms = field.at_ms - self._field_ms
            change = scale(sub(field.vector, self.field), 1000 / gap_ms)
            self.field_rate = change if gap_ms < _COARSE_LIFE_MS else ZERO
            self.field, self._field_ms = field.vector, field.at_ms
