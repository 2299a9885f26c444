"""The magnetometer and the Sun sensors."""

import math

from flight.compat import Vec3
from flight.maths.vector import ZERO, add, add_scaled, dot, unit
from flight.wire.dictionary import COARSE
from sim.devices.noise import Noise
from sim.devices.sensors.model import Scene, SensorModel
from sim.tables.sensors import Sensors


class CoarseSensors(SensorModel):
    def __init__(self, spec: Sensors, dipole_limit: float, noise: Noise) -> None:
        super().__init__(COARSE)
        self._noise = noise
        self._field_sigma: float = spec.magnetometer_nt * 1e-9
        self._field_per_dipole: float = spec.coil_field_nt * 1e-9 / dipole_limit
        self._sun_sigma = math.radians(spec.sun_sensor_deg)
        bias: float = spec.magnetometer_bias_nt * 1e-9
        self.field_bias = noise.vector(bias) if bias else ZERO
        self.sends_field = True
        self.magnetometer_working = True

    def field(self, scene: Scene) -> Vec3:
        error = add(self.field_bias, self._noise.vector(self._field_sigma))
        return add_scaled(add(scene.field(), error), scene.dipole, self._field_per_dipole)

    def measure(self, scene: Scene) -> bytes:
        field = self.field(scene) if self.sends_field and self.magnetometer_working else ZERO
        sun = scene.sun()
        is_lit = dot(sun, sun) > 0.0
        if is_lit:
            sun = unit(add(sun, self._noise.vector(self._sun_sigma)))
        return self.fields().vector(field).vector(sun).integer(int(is_lit)).finish()
