"""The difference in gravity between two neighbours."""

import math

from flight.compat import Final, Vec3
from flight.constants import EARTH_RADIUS, MU
from flight.maths.vector import dot

BULGE_M2: Final = 1.5 * EARTH_RADIUS * EARTH_RADIUS


def tide(midpoint: Vec3, offset: Vec3, pole: Vec3, j2: float) -> Vec3:
    """g(midpoint + offset/2) − g(midpoint − offset/2), with J2, to third order in the offset.

    Subtracting the two themselves would leave nothing but rounding in 32-bit floats.
    """
    radius2 = dot(midpoint, midpoint)
    pull = MU / (radius2 * math.sqrt(radius2))
    bulge = pull * j2 * BULGE_M2 / radius2
    stretch = dot(midpoint, offset) / radius2
    height, rise = dot(midpoint, pole), dot(offset, pole)
    slope = 5.0 * height / radius2
    along_offset = bulge * (slope * height - 1.0) - pull
    along_radius = 3.0 * pull * stretch + bulge * (
        stretch * (5.0 - 7.0 * slope * height) + 2.0 * slope * rise
    )
    along_pole = 2.0 * bulge * (5.0 * height * stretch - rise)
    return (
        along_offset * offset[0] + along_radius * midpoint[0] + along_pole * pole[0],
        along_offset * offset[1] + along_radius * midpoint[1] + along_pole * pole[1],
        along_offset * offset[2] + along_radius * midpoint[2] + along_pole * pole[2],
    )
