"""Carrier-differential GNSS: the baseline from one satellite's receiver to another's."""

import struct

from flight.maths.quaternion import rotate_back
from flight.maths.vector import add, norm, sub
from flight.wire.dictionary import BASELINE
from flight.wire.packets import PacketMaker
from sim.devices.noise import Noise
from sim.plants.plant import Craft, Sky
from sim.tables.link import Link
from sim.tables.sensors import Sensors


class DifferentialReceiver:
    """The base's carrier phases come by radio, so a fix needs the crosslink and shares its loss."""

    def __init__(self, sensors: Sensors, link: Link, rover: int, base: int, noise: Noise) -> None:
        self._base = base
        self._noise = noise
        self._maker = PacketMaker(rover)
        self._sigma = sensors.differential_m
        self._range_m = 1e3 * min(sensors.differential_range_km, link.range_km)
        self._loss = link.loss

    def measure(self, time_ms: int, rover: Craft, base: Craft, sky: Sky) -> bytes:
        """This second's fix, if there is one."""
        baseline = sub(rover.position, base.position)
        if norm(baseline) > self._range_m or (self._loss and self._noise.uniform() < self._loss):
            return b""
        x, y, z = add(rotate_back(sky.itrf_to_gcrf, baseline), self._noise.vector(self._sigma))
        body = struct.pack(BASELINE.layout, self._base, x, y, z)
        return self._maker.make(BASELINE, time_ms, body)
