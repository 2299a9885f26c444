"""The gyro, and the star tracker that shares its packet."""

from flight.compat import Final, Message
from flight.drivers.readings import AttitudeFix, Readings
from flight.drivers.sensors.sensor import Sensor
from flight.maths.vector import ZERO
from flight.wire.dictionary import INERTIAL

_MOST: Final = 2.0  # rad/s
_LEAST: Final = -2.0


class Driver(Sensor):
    def __init__(self, sheet: Message, readings: Readings) -> None:
        super().__init__(INERTIAL)
        self._rate = readings.rate
        self._fix = AttitudeFix((ZERO, ZERO, ZERO))
        readings.fixes.append(self._fix)

    def take(self) -> bool:
        fields = self.fields()
        rate, attitude = fields.vector(), fields.quaternion()
        if fields.integer():
            self._fix.attitude = attitude
            self._fix.stamp(self.arrived_ms)
        x, y, z = rate
        if not (_LEAST < x < _MOST and _LEAST < y < _MOST and _LEAST < z < _MOST):
            return False
        self._rate.vector = rate
        self._rate.stamp(self.arrived_ms)
        return True
