"""Carrier-differential GNSS, which only a follower of a close formation has."""

from flight.drivers.readings import OrbitFix
from flight.drivers.sensors.sensor import Sensor
from flight.wire import packets
from flight.wire.dictionary import BASELINE


class Driver(Sensor):
    """`fix` is the position from the satellite numbered `base`. It has no velocity."""

    def __init__(self) -> None:
        super().__init__(BASELINE, True)
        self.base = 0
        self.fix = OrbitFix()

    def take(self) -> bool:
        fields, fix = self.fields(), self.fix
        self.base = fields.integer()
        fix.stamp(self.arrived_ms)
        fix.time_ms, fix.position = packets.time_of(self.frame), fields.vector()
        return True
