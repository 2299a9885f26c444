"""Carrier-differential GNSS from several bases at once, for satellites that have no one leader."""

from flight.compat import Final, Vec3
from flight.drivers.sensors.sensor import Sensor
from flight.wire import packets
from flight.wire.dictionary import BASELINES

CHANNELS: Final = 3
NO_BASE: Final = 255


class Driver(Sensor):
    """Each of `fixes` is a base, and the position from it in ITRF. Whoever uses them clears it."""

    def __init__(self) -> None:
        super().__init__(BASELINES, True)
        self.time_ms = 0
        self.fixes: list[tuple[int, Vec3]] = []

    def take(self) -> bool:
        fields = self.fields()
        bases = [fields.integer() for _ in range(CHANNELS)]
        self.fixes = [(base, fields.vector()) for base in bases if base != NO_BASE]
        self.time_ms = packets.time_of(self.frame)
        return True
