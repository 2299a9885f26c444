"""Earth's figures, the rate of the flight cycle, and units."""

from flight.compat import Final

MU: Final = 3.986004418e14  # m³/s²
EARTH_RADIUS: Final = 6378137.0  # m, at the equator
EARTH_FLATTENING: Final = 0.0033528106647474805  # WGS 84
EARTH_RATE: Final = 7.292115146706979e-5  # rad/s
J2: Final = 0.00108263

CYCLE_MS: Final = 250
CYCLE_S: Final = 0.25
CYCLES_PER_SECOND: Final = 4

FULL_SPEED_RPM: Final = 10000

ARCSEC: Final = 4.84813681109536e-6  # rad; also 1°/h, in rad/s
