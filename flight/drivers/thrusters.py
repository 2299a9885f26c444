"""Six thrusters, a pair along each body axis, which fire at the next whole second."""

import struct

from flight.compat import Message, Vec3
from flight.maths.vector import ZERO, scale, shrink_to
from flight.wire.dictionary import FIRING
from flight.wire.packets import PacketMaker
from flight.wire.port import Port


class Thrusters:
    def __init__(self, spec: Message, sat: int, port: Port) -> None:
        self._port = port
        self._maker = PacketMaker(sat)
        self._m_s_per_us: float = spec["acceleration_m_s2"] * 1e-6
        self._least_us: int = spec["least_pulse_us"]

    def fire(self, time_ms: int, wanted: Vec3) -> Vec3:
        """Gives as much of a Δv in body axes as one second can, and returns that much."""
        on_us = shrink_to(scale(wanted, 1.0 / self._m_s_per_us), 1e6)
        x, y, z = self._pulse(on_us[0]), self._pulse(on_us[1]), self._pulse(on_us[2])
        if not (x or y or z):
            return ZERO
        self._port.write(self._maker.make(FIRING, time_ms, struct.pack(FIRING.layout, x, y, z)))
        return (x * self._m_s_per_us, y * self._m_s_per_us, z * self._m_s_per_us)

    def _pulse(self, on_us: float) -> int:
        """The nearest that a valve can do. NaN gives none."""
        if not abs(on_us) > 0.5 * self._least_us:
            return 0
        length = max(round(abs(on_us)), self._least_us)
        return length if on_us > 0.0 else -length
