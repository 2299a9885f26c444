"""The Sun in GCRF, to 0.02°: the Astronomical Almanac's short series, less precession."""

import math

from flight.compat import Final, Vec3

_J2000_MS: Final = 630763148816  # GPS
_COS_OBLIQUITY: Final = 0.91748206
_SIN_OBLIQUITY: Final = 0.39777716


def sun_direction(time_ms: int) -> Vec3:
    days = (time_ms - _J2000_MS) // 60000 / 1440
    anomaly = 6.2400408 + 0.01720197 * days
    longitude = 4.8949504 + 0.017202124 * days
    longitude += 0.033423 * math.sin(anomaly) + 0.000349 * math.sin(2.0 * anomaly)
    sin = math.sin(longitude)
    return (math.cos(longitude), _COS_OBLIQUITY * sin, _SIN_OBLIQUITY * sin)
