"""Carrier-differential GNSS: baselines from other satellites' receivers to this one's."""

import struct

from flight.compat import Vec3
from flight.drivers.sensors.baselines import CHANNELS, NO_BASE
from flight.maths.quaternion import rotate_back
from flight.maths.vector import ZERO, add, norm, sub
from flight.wire.dictionary import BASELINE, BASELINES
from flight.wire.packets import PacketMaker
from sim.devices.noise import Noise
from sim.plants.plant import Craft, Sky
from sim.tables.link import Link
from sim.tables.sensors import Sensors


class DifferentialReceiver:
    """A base's carrier phases come by radio, so a fix needs the crosslink and shares its loss.

    It locks on to the first of its bases that it can hear: with `more_noise`, to the first three.
    """

    def __init__(
        self, sensors: Sensors, link: Link, rover: int, noise: Noise, more_noise: Noise | None
    ) -> None:
        self._noises = [noise] if more_noise is None else [noise] + [more_noise] * (CHANNELS - 1)
        self._maker = PacketMaker(rover)
        self._sigma = sensors.differential_m
        self._range_m = 1e3 * min(sensors.differential_range_km, link.range_km)
        self._loss = link.loss

    def measure(
        self, time_ms: int, rover: Craft, bases: list[tuple[int, Craft]], sky: Sky
    ) -> bytes:
        """This second's packet, if there is a fix. `bases` are those that send their phases."""
        fixes: list[tuple[int, Vec3]] = []
        noises = self._noises.copy()
        for number, base in bases:
            baseline = sub(rover.position, base.position)
            if noises and norm(baseline) <= self._range_m:
                noise = noises.pop(0)
                if not (self._loss and noise.uniform() < self._loss):
                    error = noise.vector(self._sigma)
                    fixes.append((number, add(rotate_back(sky.itrf_to_gcrf, baseline), error)))
        if not fixes:
            return b""
        packet = BASELINE if len(self._noises) == 1 else BASELINES
        fixes += [(NO_BASE, ZERO)] * (len(self._noises) - len(fixes))
        values = [*[fix[0] for fix in fixes], *[part for fix in fixes for part in fix[1]]]
        return self._maker.make(packet, time_ms, struct.pack(packet.layout, *values))
