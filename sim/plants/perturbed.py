"""Orbits under J2, the Sun and Moon, drag and sunlight, with the torques that go with them."""

from flight.compat import Final, Vec3
from flight.constants import EARTH_RADIUS, EARTH_RATE, J2
from flight.maths.quaternion import rotate, rotate_back
from flight.maths.vector import add, add_scaled, cross, norm, sub
from sim.errors import RunError
from sim.plants.box import Box
from sim.plants.forecast import Forecast
from sim.plants.gravity import MU_MOON, MU_SUN, gradient_torque, step_orbit, tide
from sim.plants.plant import Craft, Plant
from sim.plants.shadow import sunlight
from sim.plants.sky import MovingSky

REENTRY_KM: Final = 110  # above the equatorial radius


class PerturbedPlant(Plant):
    """Open-loop tools may lengthen `step_s`, and `knot_s` between samples of the field and air."""

    def __init__(
        self,
        crafts: list[Craft],
        sky: MovingSky,
        boxes: list[Box],
        step_s: int = 1,
        knot_s: int = 60,
    ) -> None:
        super().__init__(crafts, sky)
        self._sky = sky
        self._boxes = boxes
        self._step_s = step_s
        self._forecast = Forecast(crafts, sky, knot_s)
        self.surround()

    def advance(self) -> None:
        h = float(self._step_s)
        sky = self._sky
        for sat, craft in enumerate(self.crafts):
            # The tides are so weak and smooth that their value at mid-step serves for all of it.
            middle = add_scaled(craft.position, craft.velocity, 0.5 * h)
            tides = add(tide(middle, sky.sun, MU_SUN), tide(middle, sky.moon, MU_MOON))
            push = rotate(craft.attitude, self._surface_force(sat, craft))
            held = add_scaled(add(tides, craft.thrust), push, 1.0 / self._boxes[sat].mass_kg)
            craft.position, craft.velocity = step_orbit(
                craft.position, craft.velocity, held, sky.pole, J2, h
            )
            if norm(craft.position) < EARTH_RADIUS + 1e3 * REENTRY_KM:
                raise RunError(
                    f"satellite {sat} re-entered at t = {self.t_s + self._step_s} s: "
                    f"its altitude fell below {REENTRY_KM} km"
                )
        self.t_s += self._step_s
        self.surround()

    def surround(self) -> None:
        forecast = self._forecast
        self._sky.move_to(self.t_s)
        forecast.move_to(self.t_s)
        for sat, craft in enumerate(self.crafts):
            box = self._boxes[sat]
            craft.field = forecast.spans[sat].field(forecast.share)
            craft.sunlight = sunlight(craft.position, self._sky.sun)
            gravity = gradient_torque(rotate_back(craft.attitude, craft.position), box.inertia)
            magnetic = cross(box.residual_dipole_a_m2, rotate_back(craft.attitude, craft.field))
            surface = box.torque_of(self._surface_force(sat, craft))
            craft.torque_body = add(add(gravity, magnetic), surface)

    def _surface_force(self, sat: int, craft: Craft) -> Vec3:
        """Drag and sunlight in body axes. The air turns with the Earth."""
        sky, forecast, box = self._sky, self._forecast, self._boxes[sat]
        airspeed = add_scaled(craft.velocity, cross(sky.pole, craft.position), -EARTH_RATE)
        density = forecast.spans[sat].density(forecast.share)
        drag = box.drag(rotate_back(craft.attitude, airspeed), density)
        to_sun = rotate_back(craft.attitude, sub(sky.sun, craft.position))
        return add(drag, box.radiation(to_sun, craft.sunlight))
