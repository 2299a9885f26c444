"""From readings to what the satellite believes: its time, its orbit and its attitude."""

import math

from flight.clock import Clock
from flight.compat import Final
from flight.config import Config
from flight.constants import CYCLE_MS
from flight.drivers.readings import Readings, Speeds
from flight.maths.vector import add, sparse_transform, sub
from flight.navigation.earth import Earth
from flight.navigation.filter import AttitudeFilter
from flight.navigation.local_field import LocalField
from flight.navigation.orbit import GnssNavigator

_SUN_LIFE_MS: Final = 2500
_COILS_SETTLE_CYCLES: Final = 2


class Navigator:
    def __init__(
        self,
        config: Config,
        clock: Clock,
        earth: Earth,
        readings: Readings,
        speeds: Speeds,
        attitude_filter: AttitudeFilter,
    ) -> None:
        self._clock = clock
        self._readings = readings
        self._speeds = speeds
        self._filter = attitude_filter
        self._inertia = config.inertia
        self._coils_disturb = config.number("coil_field_nt") > 0.0
        self._field_ms = readings.field.at_ms
        self.field = LocalField(clock, attitude_filter.estimate)
        self.gnss = GnssNavigator(
            earth, config.number("gnss_position_m"), config.number("gnss_velocity_m_s")
        )

    def update(self) -> None:
        """Every cycle."""
        clock, fix = self._clock, self._readings.orbit
        self.gnss.age_ms += clock.step_ms
        if fix.is_new:
            fix.is_new = False
            if self.gnss.take_fix(fix.time_ms, fix.position, fix.velocity):
                clock.set(fix.time_ms + clock.uptime_ms - fix.at_ms)
            else:
                self._readings.rejected += 1
        self._filter.step(clock.step_ms, clock.uptime_ms)

    def update_slowly(self, coils_off_cycles: int) -> None:
        """Once a second, after the slow sensors have been read."""
        estimate, uptime_ms = self._filter.estimate, self._clock.uptime_ms
        estimate.normalise()
        estimate.momentum = add(
            sparse_transform(self._inertia, estimate.rate), self._speeds.momentum()
        )
        field, sun = self._readings.field, self._readings.sun
        estimate.sun, estimate.has_sun = sun.vector, uptime_ms - sun.at_ms < _SUN_LIFE_MS
        if field.at_ms == self._field_ms:
            return
        self._field_ms = field.at_ms
        quiet_ms = (coils_off_cycles - _COILS_SETTLE_CYCLES) * CYCLE_MS
        if self._coils_disturb and quiet_ms < uptime_ms - field.at_ms:
            field.is_new = False
            return
        bias = self._filter.field_bias()

        self.field.take(
            field.vector if math.isnan(bias[0]) else sub(field.vector, bias), field.at_ms
        )
