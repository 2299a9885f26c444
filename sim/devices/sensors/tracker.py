"""A star tracker, set up to report the attitude of the body that it is mounted on."""

import math

from flight.compat import Quat, Vec3
from flight.constants import ARCSEC, CYCLE_S, EARTH_RADIUS
from flight.maths.quaternion import IDENTITY, between, normalised, nudge, rotate, turned
from flight.maths.vector import add, add_scaled, dot, norm, scale, sub, unit
from sim.devices.noise import Noise
from sim.devices.sensors.model import Scene
from sim.plants.body import RigidBody, rotation_vector
from sim.tables.sensors import Sensors


class _Exposure:
    """Compiled, it holds its attitude without making objects of the numbers, as a list would."""

    def __init__(self) -> None:
        self.attitude = IDENTITY


class StarTracker:
    def __init__(self, spec: Sensors, axis: Vec3, noise: Noise) -> None:
        self._noise = noise
        self._axis = axis
        self._half_cross: float = 0.5 * spec.tracker_cross_arcsec * ARCSEC
        self._half_roll: float = 0.5 * spec.tracker_roll_arcsec * ARCSEC
        self._half_misalignment = noise.direction(0.5 * spec.tracker_misalignment_arcsec * ARCSEC)
        self._max_rate = math.radians(spec.tracker_max_rate_deg_s)
        self._can_be_blinded: bool = spec.tracker_blinding
        self._cos_sun_exclusion = math.cos(math.radians(spec.sun_exclusion_deg))
        self._earth_exclusion = math.radians(spec.earth_exclusion_deg)
        delay: float = spec.tracker_delay_s / CYCLE_S
        self._delay_cycles = math.ceil(delay)
        self._share_later = self._delay_cycles - delay  # of a cycle
        self._past = [_Exposure() for _ in range(self._delay_cycles)]  # since then, in a ring
        self._exposures = 0
        self._blinded = False
        self.working = True

    def check_blinding(self, scene: Scene) -> None:
        if self._can_be_blinded:
            axis, craft = rotate(scene.body.attitude, self._axis), scene.craft
            to_sun = unit(sub(scene.sky.sun, craft.position))
            sees_sun = dot(axis, to_sun) > self._cos_sun_exclusion and craft.sunlight > 0.0
            radius = norm(craft.position)
            limb = math.asin(min(1.0, EARTH_RADIUS / radius))
            cos_to_earth = -dot(axis, craft.position) / radius
            self._blinded = sees_sun or cos_to_earth > math.cos(limb + self._earth_exclusion)

    def expose(self, body: RigidBody) -> None:
        """Every cycle, before the body moves on."""
        if self._delay_cycles:
            self._past[self._exposures % self._delay_cycles].attitude = body.attitude
            self._exposures += 1

    def has_fix(self, body: RigidBody) -> bool:
        is_ready = self.working and self._exposures >= self._delay_cycles
        return is_ready and not self._blinded and norm(body.rate) <= self._max_rate

    def measure(self, body: RigidBody) -> Quat:
        white = self._noise.vector(1.0)
        more_roll = (self._half_roll - self._half_cross) * dot(white, self._axis)
        error = add_scaled(scale(white, self._half_cross), self._axis, more_roll)
        x, y, z = add(error, self._half_misalignment)
        q = normalised(nudge(self._seen(body), x, y, z))
        # Like many trackers it keeps the scalar positive, so its sign flips twice an orbit.
        return q if q[3] >= 0.0 else (-q[0], -q[1], -q[2], -q[3])

    def _seen(self, body: RigidBody) -> Quat:
        past, count = self._past, self._delay_cycles
        oldest = past[self._exposures % count].attitude if count else body.attitude
        if not self._share_later:
            return oldest
        later = past[(self._exposures + 1) % count].attitude if count > 1 else body.attitude
        x, y, z = scale(rotation_vector(between(oldest, later)), 0.5 * self._share_later)
        return turned(oldest, x, y, z)
