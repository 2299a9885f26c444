"""The gyro, star tracker, GNSS receiver, magnetometer and Sun sensors."""

import math

from flight.compat import Final, Quat, Vec3
from flight.constants import CYCLE_S, EARTH_RADIUS, EARTH_RATE
from flight.maths.quaternion import IDENTITY, normalised, nudge, rotate, rotate_back
from flight.maths.vector import ZERO, add, dot, norm, scale, sub, unit
from flight.wire.codec import Codec, Packer
from flight.wire.dictionary import COARSE, GNSS, INERTIAL
from flight.wire.packets import PacketMaker
from sim.devices.noise import Noise
from sim.plants.body import RigidBody
from sim.plants.plant import Craft, Sky
from sim.tables.sensors import Sensors

_ARCSEC: Final = math.pi / 648000.0  # also 1°/h, in rad/s
_TRACKER_AXIS: Final[Vec3] = (1.0, 0.0, 0.0)
_INERTIAL: Final = Codec(INERTIAL.layout)
_GNSS: Final = Codec(GNSS.layout)
_COARSE: Final = Codec(COARSE.layout)


class Gyro:
    """Integrates over the cycle, as real ones do, and reports the mean rate."""

    def __init__(self, spec: Sensors, noise: Noise) -> None:
        self._noise = noise
        self._sigma: float = spec.gyro_walk_deg_sqrt_h * 60.0 * _ARCSEC / math.sqrt(CYCLE_S)
        self._drift_each_second: float = spec.gyro_drift_deg_h_sqrt_h * _ARCSEC / 60.0
        bound: float = spec.gyro_bias_deg_h * _ARCSEC
        shares = (noise.uniform() - 0.5, noise.uniform() - 0.5, noise.uniform() - 0.5)
        self.bias = scale(shares, 2.0 * bound)

    def drift(self) -> None:
        self.bias = add(self.bias, self._noise.vector(self._drift_each_second))

    def measure(self, body: RigidBody) -> Vec3:
        return add(add(body.mean_rate, self.bias), self._noise.vector(self._sigma))


class StarTracker:
    def __init__(self, spec: Sensors, noise: Noise) -> None:
        self._noise = noise
        self._half_cross: float = 0.5 * spec.tracker_cross_arcsec * _ARCSEC
        self._half_roll: float = 0.5 * spec.tracker_roll_arcsec * _ARCSEC
        self._half_misalignment = noise.direction(0.5 * spec.tracker_misalignment_arcsec * _ARCSEC)
        self._max_rate = math.radians(spec.tracker_max_rate_deg_s)
        self._can_be_blinded: bool = spec.tracker_blinding
        self._cos_sun_exclusion = math.cos(math.radians(spec.sun_exclusion_deg))
        self._earth_exclusion = math.radians(spec.earth_exclusion_deg)
        self._blinded = False
        self.working = True

    def check_blinding(self, body: RigidBody, craft: Craft, sky: Sky) -> None:
        if self._can_be_blinded:
            axis = rotate(body.attitude, _TRACKER_AXIS)
            sees_sun = dot(axis, unit(sub(sky.sun, craft.position))) > self._cos_sun_exclusion
            radius = norm(craft.position)
            limb = math.asin(min(1.0, EARTH_RADIUS / radius))
            cos_to_earth = -dot(axis, craft.position) / radius
            sees_earth = cos_to_earth > math.cos(limb + self._earth_exclusion)
            self._blinded = sees_earth or (sees_sun and craft.sunlight > 0.0)

    def has_fix(self, body: RigidBody) -> bool:
        return self.working and not self._blinded and norm(body.rate) <= self._max_rate

    def measure(self, body: RigidBody) -> Quat:
        noise, offset = self._noise, self._half_misalignment
        x = offset[0] + self._half_roll * noise.normal()
        y = offset[1] + self._half_cross * noise.normal()
        z = offset[2] + self._half_cross * noise.normal()
        q = normalised(nudge(body.attitude, x, y, z))
        # Like many trackers it keeps the scalar positive, so its sign flips twice an orbit.
        return q if q[3] >= 0.0 else (-q[0], -q[1], -q[2], -q[3])


class SensorSuite:
    """All sensors on one port."""

    def __init__(self, sat: int, spec: Sensors, noise: Noise) -> None:
        self._noise = noise
        self._maker = PacketMaker(sat)
        self._position_sigma: float = spec.gnss_position_m
        self._velocity_sigma: float = spec.gnss_velocity_m_s
        self._field_sigma: float = spec.magnetometer_nt * 1e-9
        self._sun_sigma = math.radians(spec.sun_sensor_deg)
        self.gyro = Gyro(spec, noise)
        self.tracker = StarTracker(spec, noise)
        self.gnss_working = True

    def each_cycle(self, time_ms: int, body: RigidBody) -> bytes:
        w = self.gyro.measure(body)
        has_fix = self.tracker.has_fix(body)
        q = self.tracker.measure(body) if has_fix else IDENTITY
        data = Packer(_INERTIAL).vector(w).quaternion(q).integer(int(has_fix)).finish()
        return self._maker.make(INERTIAL, time_ms, data)

    def each_second(self, time_ms: int, body: RigidBody, craft: Craft, sky: Sky) -> bytes:
        self.gyro.drift()
        self.tracker.check_blinding(body, craft, sky)
        coarse = self._coarse(time_ms, body, craft, sky)
        return self._fix(time_ms, craft, sky) + coarse if self.gnss_working else coarse

    def _fix(self, time_ms: int, craft: Craft, sky: Sky) -> bytes:
        r = rotate_back(sky.itrf_to_gcrf, craft.position)
        v = rotate_back(sky.itrf_to_gcrf, craft.velocity)
        v = (v[0] + EARTH_RATE * r[1], v[1] - EARTH_RATE * r[0], v[2])
        r = add(r, self._noise.vector(self._position_sigma))
        v = add(v, self._noise.vector(self._velocity_sigma))
        data = Packer(_GNSS).integer(0).vector(r).vector(v).finish()
        return self._maker.make(GNSS, time_ms, data)

    def _coarse(self, time_ms: int, body: RigidBody, craft: Craft, sky: Sky) -> bytes:
        b = add(rotate_back(body.attitude, craft.field), self._noise.vector(self._field_sigma))
        s = sun_in_body(body, craft, sky)
        lit = dot(s, s) > 0.0
        if lit:
            s = unit(add(s, self._noise.vector(self._sun_sigma)))
        data = Packer(_COARSE).vector(b).vector(s).integer(int(lit)).finish()
        return self._maker.make(COARSE, time_ms, data)


def sun_in_body(body: RigidBody, craft: Craft, sky: Sky) -> Vec3:
    """The Sun's direction, or zero in eclipse."""
    if craft.sunlight < 0.5:
        return ZERO
    return rotate_back(body.attitude, unit(sub(sky.sun, craft.position)))
