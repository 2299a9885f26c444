"""The GNSS receiver. A late fix is dated rightly, but does not say how late it is."""

import math

from flight.compat import Vec3
from flight.maths.vector import add, add_scaled, sub
from flight.wire.dictionary import GNSS
from sim.devices.noise import Noise
from sim.devices.sensors.model import Scene, SensorModel
from sim.tables.sensors import Sensors


class Receiver(SensorModel):
    def __init__(self, spec: Sensors, noise: Noise) -> None:
        super().__init__(GNSS, round(1000 * spec.gnss_delay_s))
        self._noise = noise
        self._position_sigma: float = spec.gnss_position_m
        self._velocity_sigma: float = spec.gnss_velocity_m_s
        self._delay_s = math.ceil(self.delay_ms / 1000)
        self._later_s = self._delay_s - self.delay_ms / 1000
        self._past: list[tuple[Vec3, Vec3]] = []  # in ITRF, each second since then
        self.working = True

    def measure(self, scene: Scene) -> bytes:
        r, v = scene.earth_fixed()
        if self._delay_s:
            self._past.append((r, v))
            if len(self._past) <= self._delay_s:
                return b""
            r, v = self._past.pop(0)
            change, later_s = sub(self._past[0][1], v), self._later_s
            r = add_scaled(r, add_scaled(v, change, 0.5 * later_s), later_s)
            v = add_scaled(v, change, later_s)
        if not self.working:
            return b""
        r = add(r, self._noise.vector(self._position_sigma))
        v = add(v, self._noise.vector(self._velocity_sigma))
        return self.fields().integer(0).vector(r).vector(v).finish()
