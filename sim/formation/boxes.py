"""The forces of sim/plants/box.py, for whole orbits of many satellites at once.

That one is compiled for a single body at an instant, so it takes no arrays. A test holds the two
together.
"""

import numpy as np

from sim.arrays import Array
from sim.tables.spacecraft import Spacecraft

_SOLAR_PRESSURE = 4.54e-6  # N/m²


class Boxes:
    """Vectors are (..., satellite, 3) in body axes. Results are accelerations."""

    def __init__(self, crafts: list[Spacecraft]) -> None:
        sizes = np.array([craft.size_m for craft in crafts])
        rows = [(one.mass_kg, one.drag_coefficient, one.specular, one.diffuse) for one in crafts]
        mass_kg, self._drag_coefficient, self._specular, self._diffuse = np.array(rows).T[..., None]
        self._faces = sizes.prod(axis=1, keepdims=True) / sizes / mass_kg

    def drag(self, airspeed: Array) -> Array:
        """In air of unit density."""
        return np.asarray(-self._drag_coefficient * self._shown(airspeed) * airspeed / 2)

    def radiation(self, to_sun: Array) -> Array:
        """From a unit vector, in full sunlight at one astronomical unit."""
        stopped = (1 - self._specular) * self._shown(to_sun)
        reflected = 2 * self._faces * (self._specular * np.abs(to_sun) + self._diffuse / 3)
        return np.asarray(-_SOLAR_PRESSURE * (stopped + reflected) * to_sun)

    def _shown(self, vector: Array) -> Array:
        return np.asarray(np.vecdot(self._faces, np.abs(vector))[..., None])
