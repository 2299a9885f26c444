"""The gyro, and the first star tracker, which shares its packet. Either may be absent."""

from flight.compat import Final, Message
from flight.drivers.readings import Readings
from flight.drivers.sensors.sensor import Sensor
from flight.drivers.sensors.tracker import Tracker
from flight.maths.vector import is_within
from flight.wire.dictionary import INERTIAL

_MOST: Final = 2.0  # rad/s
_LEAST: Final = -2.0


class Driver(Sensor):
    def __init__(self, sheet: Message, readings: Readings) -> None:
        super().__init__(INERTIAL)
        self._rate = readings.rate
        self._tracker = Tracker(sheet, readings) if "axis" in sheet else None
        self._has_gyro: bool = sheet.get("has_gyro", True)

    def take(self) -> bool:
        fields = self.fields()
        rate, attitude = fields.vector(), fields.quaternion()
        if fields.integer() and self._tracker is not None:
            self._tracker.take(attitude, self.arrived_ms)
        if not self._has_gyro:
            return True
        if not is_within(rate, _LEAST, _MOST):
            return False
        self._rate.vector = rate
        self._rate.stamp(self.arrived_ms)
        return True
