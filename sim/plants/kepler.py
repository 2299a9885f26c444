"""Nonlinear orbits about a point mass."""

from flight.maths.vector import ZERO
from sim.plants.gravity import step_orbit
from sim.plants.ideal import surround
from sim.plants.plant import Craft, Plant
from sim.plants.sky import MovingSky


class KeplerPlant(Plant):
    def __init__(self, crafts: list[Craft], sky: MovingSky) -> None:
        super().__init__(crafts, sky)
        self._sky = sky
        surround(crafts, sky, 0)

    def advance(self) -> None:
        for craft in self.crafts:
            craft.position, craft.velocity = step_orbit(
                craft.position, craft.velocity, craft.thrust, ZERO, 0.0, 1.0
            )
        self.t_s += 1
        surround(self.crafts, self._sky, self.t_s)
