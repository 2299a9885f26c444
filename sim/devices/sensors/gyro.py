"""The gyro. It integrates over the cycle, as real ones do, and reports the mean rate."""

import math

from flight.compat import Mat3, Vec3
from flight.constants import ARCSEC, CYCLE_S
from flight.maths.vector import add, add_scaled, scale, sub, transform, unit
from sim.devices.noise import Noise
from sim.plants.body import RigidBody
from sim.tables.sensors import Sensors


class Gyro:
    def __init__(self, spec: Sensors, noise: Noise) -> None:
        self._noise = noise
        self._sigma: float = spec.gyro_walk_deg_sqrt_h * 60.0 * ARCSEC / math.sqrt(CYCLE_S)
        self._drift_each_second: float = spec.gyro_drift_deg_h_sqrt_h * ARCSEC / 60.0
        bound: float = spec.gyro_bias_deg_h * ARCSEC
        shares = (noise.uniform() - 0.5, noise.uniform() - 0.5, noise.uniform() - 0.5)
        self.bias = scale(shares, 2.0 * bound)
        self.response: Mat3 | None = None  # from the true rate; None if it is the identity
        if spec.gyro_scale_error or spec.gyro_misalignment_deg:
            self.response = _response(spec, noise)
        self.working = True

    def drift(self) -> None:
        self.bias = add(self.bias, self._noise.vector(self._drift_each_second))

    def measure(self, body: RigidBody) -> Vec3:
        rate = body.mean_rate if self.response is None else transform(self.response, body.mean_rate)
        return add(add(rate, self.bias), self._noise.vector(self._sigma))

    def sample(self, body: RigidBody, at_s: float, period_s: float) -> Vec3:
        """The mean over a short period, which ends that long after the last cycle began."""
        rise = scale(sub(body.rate, body.mean_rate), 2.0)
        rate = add_scaled(body.mean_rate, rise, (at_s - 0.5 * period_s) / CYCLE_S - 0.5)
        if self.response is not None:
            rate = transform(self.response, rate)
        sigma = self._sigma * math.sqrt(CYCLE_S / period_s)
        return add(add(rate, self.bias), self._noise.vector(sigma))


def _response(spec: Sensors, noise: Noise) -> Mat3:
    """Each axis has a gain of its own, and leans towards each of the other two."""
    gains = add((1.0, 1.0, 1.0), noise.vector(spec.gyro_scale_error))
    lean = math.radians(spec.gyro_misalignment_deg)
    a, b = noise.vector(lean), noise.vector(lean)
    return (
        scale(unit((1.0, a[0], b[0])), gains[0]),
        scale(unit((b[1], 1.0, a[1])), gains[1]),
        scale(unit((a[2], b[2], 1.0)), gains[2]),
    )
