"""The GNSS receiver."""

from flight.compat import Message
from flight.drivers.readings import Readings
from flight.drivers.sensors.sensor import Sensor
from flight.wire import packets
from flight.wire.dictionary import GNSS


class Driver(Sensor):
    def __init__(self, sheet: Message, readings: Readings) -> None:
        super().__init__(GNSS)
        self._delay_ms: int = sheet["delay_ms"]
        self._fix = readings.orbit

    def take(self) -> bool:
        fields, fix = self.fields(), self._fix
        fix.stamp(self.arrived_ms - (fields.integer() or self._delay_ms))
        fix.time_ms = packets.time_of(self.frame)
        fix.position, fix.velocity = fields.vector(), fields.vector()
        return True  # only the orbit so far can tell a wild one
