"""An RM3100's single measurements, as registers."""

import math

from flight.maths.vector import clamp
from sim.devices.parts.model import Chip
from sim.devices.sensors.coarse import CoarseSensors
from sim.devices.sensors.model import Scene


def _counts_per_tesla(cycles: int) -> float:
    """A line through the data sheet's 20, 38 and 75 counts/µT at 50, 100 and 200 cycles."""
    return 1e6 * (75.0 + (cycles - 200) * 0.368)


class Rm3100(Chip):
    """A measurement is ready in the next cycle, not in 7 ms."""

    def __init__(self, scene: Scene, sensor: CoarseSensors) -> None:
        self._scene = scene
        self._sensor = sensor
        self.reset()

    def reset(self) -> None:
        self._registers = bytearray(64)
        self._registers[0x04:0x0A] = b"\x00\xc8" * 3
        self._registers[0x36] = 0x22
        self._results = b""  # of a measurement under way

    def step(self) -> None:
        if self._results:
            self._registers[0x24:0x2D], self._results = self._results, b""
            self._registers[0x34] = 0x80

    def read(self, register: int, count: int) -> bytes:
        data = bytes([self._registers[(register + k) & 0x3F] for k in range(count)])
        if 0x24 <= register < 0x2D:
            self._registers[0x34] = 0
        return data

    def write(self, register: int, data: bytes) -> None:
        self._registers[0x34] = 0
        for offset, value in enumerate(data):
            if register + offset < 0x0C:
                self._registers[register + offset] = value
        if register == 0 and data and data[0] & 0x70:
            self._measure(data[0])

    def _measure(self, axes: int) -> None:
        self._results = b""
        for axis, tesla in enumerate(self._sensor.field(self._scene)):
            cycles = self._registers[4 + 2 * axis] << 8 | self._registers[5 + 2 * axis]
            counts = (
                clamp(tesla * _counts_per_tesla(cycles), 2.0**23 - 1) if axes & 16 << axis else 0
            )
            self._results += (math.floor(counts + 0.5) & 0xFFFFFF).to_bytes(3, "big")
