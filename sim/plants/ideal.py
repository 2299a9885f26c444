"""What the plants without disturbances share: a tilted dipole for Earth's field, and eclipses."""

import math

from flight.compat import Final, Vec3
from flight.maths.quaternion import rotate
from flight.maths.vector import add_scaled, as_vector, dot, scale
from sim.environment.geomagnetism import DIPOLE_NT, REFERENCE_RADIUS
from sim.plants.plant import Craft
from sim.plants.shadow import sunlight
from sim.plants.sky import MovingSky

DIPOLE_ITRF: Final[Vec3] = scale(as_vector(DIPOLE_NT), 1e-9 * REFERENCE_RADIUS**3)  # T·m³


def dipole_field(r: Vec3, dipole: Vec3) -> Vec3:
    inverse_square = 1.0 / dot(r, r)
    direction = add_scaled(dipole, r, -3.0 * dot(dipole, r) * inverse_square)
    return scale(direction, -inverse_square * math.sqrt(inverse_square))


def surround(crafts: list[Craft], sky: MovingSky, t_s: int) -> None:
    """Brings the sky, and each satellite's field and sunlight, to the given second."""
    sky.move_to(t_s)
    dipole = rotate(sky.itrf_to_gcrf, DIPOLE_ITRF)
    for craft in crafts:
        craft.field = dipole_field(craft.position, dipole)
        craft.sunlight = sunlight(craft.position, sky.sun)
