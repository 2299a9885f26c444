"""Earth's shape and orientation. The ground gives the orientation at an epoch; we only spin it."""

import math

from flight.compat import Final, Mat3, Vec3
from flight.constants import EARTH_RADIUS, EARTH_RATE
from flight.maths.vector import add_scaled, scale, transform

# One turn, in tenths of a millisecond. Taking whole turns off in integers keeps the angle good in
# 32-bit floats; the rounding costs 0.0006″ a day.
_TURN: Final = 861640989
_RADIANS_PER_COUNT: Final = 2.0 * math.pi / _TURN


class Earth:
    def __init__(self, flattening: float, j2: float) -> None:
        self.j2 = j2
        self._eccentricity2 = flattening * (2.0 - flattening)
        self.second_eccentricity2 = self._eccentricity2 / (1.0 - self._eccentricity2)
        self.pole: Vec3 = (0.0, 0.0, 1.0)  # in GCRF
        self._itrf_to_gcrf: Mat3 = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), self.pole)
        self._epoch_ms = 0

    def orient(self, epoch_ms: int, itrf_to_gcrf: Mat3) -> None:
        self._epoch_ms = epoch_ms
        self._itrf_to_gcrf = itrf_to_gcrf
        self.pole = (itrf_to_gcrf[0][2], itrf_to_gcrf[1][2], itrf_to_gcrf[2][2])

    def _angle(self, time_ms: int) -> float:
        return (time_ms - self._epoch_ms) * 10 % _TURN * _RADIANS_PER_COUNT

    def to_itrf(self, time_ms: int, r_gcrf: Vec3) -> Vec3:
        angle, rows = self._angle(time_ms), self._itrf_to_gcrf
        cos, sin = math.cos(angle), math.sin(angle)
        a, b, c = r_gcrf
        x, y, z = add_scaled(add_scaled(scale(rows[0], a), rows[1], b), rows[2], c)
        return (cos * x + sin * y, cos * y - sin * x, z)

    def from_itrf(self, time_ms: int, v_itrf: Vec3) -> Vec3:
        angle = self._angle(time_ms)
        cos, sin = math.cos(angle), math.sin(angle)
        x, y, z = v_itrf
        return transform(self._itrf_to_gcrf, (cos * x - sin * y, sin * x + cos * y, z))

    def to_gcrf(self, time_ms: int, r_itrf: Vec3, v_itrf: Vec3) -> tuple[Vec3, Vec3]:
        angle = self._angle(time_ms)
        cos, sin = math.cos(angle), math.sin(angle)
        x, y, z = r_itrf
        vx = v_itrf[0] - EARTH_RATE * y
        vy = v_itrf[1] + EARTH_RATE * x
        return (
            transform(self._itrf_to_gcrf, (cos * x - sin * y, sin * x + cos * y, z)),
            transform(self._itrf_to_gcrf, (cos * vx - sin * vy, sin * vx + cos * vy, v_itrf[2])),
        )

    def site_itrf(self, lat_deg: float, lon_deg: float, alt_m: float) -> Vec3:
        lat, lon = math.radians(lat_deg), math.radians(lon_deg)
        sin = math.sin(lat)
        normal = EARTH_RADIUS / math.sqrt(1.0 - self._eccentricity2 * sin * sin)
        ring = (normal + alt_m) * math.cos(lat)
        height = (normal * (1.0 - self._eccentricity2) + alt_m) * sin
        return (ring * math.cos(lon), ring * math.sin(lon), height)
