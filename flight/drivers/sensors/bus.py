"""Reads the sensor port, and hands each packet to its driver."""

from flight.clock import Clock
from flight.drivers.readings import Readings
from flight.drivers.sensors.sensor import Sensor
from flight.wire import packets
from flight.wire.deframer import Deframer
from flight.wire.port import Port


class SensorBus:
    def __init__(self, port: Port, clock: Clock, readings: Readings) -> None:
        self._port = port
        self._clock = clock
        self._readings = readings
        self._deframer = Deframer(packets.PACKETS)
        self._sensors: list[Sensor] = []

    def add(self, sensor: Sensor) -> None:
        if sensor.apid in [other.apid for other in self._sensors]:
            raise ValueError(f"two sensors send APID {sensor.apid}")
        self._sensors.append(sensor)

    def read(self) -> None:
        """After a stall only the newest packet of each kind describes the present."""
        for frame in self._deframer.feed(self._port.read()):
            apid = packets.apid_of(frame)
            for sensor in self._sensors:
                if apid == sensor.apid and len(frame) == sensor.size:
                    sensor.frame, sensor.arrived_ms = frame, self._clock.uptime_ms
                    break
        self._take(False)

    def read_slow(self) -> None:
        self._take(True)

    def _take(self, slow: bool) -> None:
        for sensor in self._sensors:
            if sensor.frame and sensor.is_slow == slow:
                try:
                    if not sensor.take():
                        self._readings.rejected += 1
                finally:
                    sensor.frame = b""
