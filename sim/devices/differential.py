"""Carrier-differential GNSS: the baseline from one satellite's receiver to another's."""

import struct

from flight.compat import Any
from flight.link.dictionary import BASELINE
from flight.link.packets import PacketMaker
from flight.maths.quaternion import rotate_back
from flight.maths.vector import add, norm, sub
from sim.devices.noise import Noise
from sim.loop.satellite import Satellite
from sim.plants.plant import Sky


class DifferentialReceiver:
    """The base's carrier phases come by radio, so a fix needs the crosslink and shares its loss."""

    def __init__(self, scenario: Any, rover: Satellite, base: Satellite, noise: Noise) -> None:
        self._rover = rover
        self._base = base
        self._noise = noise
        self._maker = PacketMaker(rover.sat)
        self._sigma: float = scenario.sensors.differential_m
        self._range_m: float = 1e3 * min(
            scenario.sensors.differential_range_km, scenario.link.range_km
        )
        self._loss: float = scenario.link.loss

    def measure(self, time_ms: int, sky: Sky) -> None:
        """Puts this second's fix, if there is one, on the rover's sensor port."""
        rover, base = self._rover, self._base
        baseline = sub(rover.craft.position, base.craft.position)
        if not (_takes_part(rover) and _takes_part(base) and norm(baseline) <= self._range_m):
            return
        if self._loss and self._noise.uniform() < self._loss:
            return
        x, y, z = add(rotate_back(sky.itrf_to_gcrf, baseline), self._noise.vector(self._sigma))
        body = struct.pack(BASELINE.layout, base.sat, x, y, z)
        rover.ports.sensors.deliver(self._maker.make(BASELINE, time_ms, body))


def _takes_part(satellite: Satellite) -> bool:
    return satellite.link_working and satellite.sensors.gnss_working
