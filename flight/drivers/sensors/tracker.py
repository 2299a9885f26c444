"""Star trackers. Each is set up to report the body's attitude, so its axis only shapes its noise.

The first shares the gyro's packet. This module's `Driver` reads the second.
"""

from flight.compat import Message, Quat
from flight.constants import ARCSEC
from flight.drivers.readings import AttitudeFix, Readings
from flight.drivers.sensors.sensor import Sensor
from flight.maths.vector import add_outer, as_vector, diagonal
from flight.wire.dictionary import TRACKER


class Tracker:
    def __init__(self, sheet: Message, readings: Readings) -> None:
        # Floors keep the filter alive when it is told that a sensor is perfect, or half so.
        least = max(1.0, 0.01 * max(sheet["cross_arcsec"], sheet["roll_arcsec"]))
        cross: float = (max(sheet["cross_arcsec"], least) * ARCSEC) ** 2
        roll: float = (max(sheet["roll_arcsec"], least) * ARCSEC) ** 2
        self._delay_ms: int = sheet["delay_ms"]
        self._fix = AttitudeFix(add_outer(diagonal(cross), as_vector(sheet["axis"]), roll - cross))
        readings.fixes.append(self._fix)

    def take(self, attitude: Quat, arrived_ms: int) -> None:
        self._fix.attitude = attitude
        self._fix.stamp(arrived_ms - self._delay_ms)


class Driver(Sensor):
    def __init__(self, sheet: Message, readings: Readings) -> None:
        super().__init__(TRACKER)
        self._tracker = Tracker(sheet, readings)

    def take(self) -> bool:
        self._tracker.take(self.fields().quaternion(), self.arrived_ms)
        return True
