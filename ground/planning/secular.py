"""How J2 turns an orbit, to first order, and where the orbit's node is against the Sun.

Elements are mean ones, on the equator of date.
"""

import math
from datetime import datetime
from typing import NamedTuple

import erfa

from flight.constants import EARTH_RADIUS, EARTH_RATE
from sim.astro.mean import j2_rates
from sim.astro.timescales import julian_date
from sim.errors import InputError

_SIDEREAL_YEAR_S = 3.155815e7
SUN_RATE = math.tau / _SIDEREAL_YEAR_S  # rad/s


class Rates(NamedTuple):
    """In rad/s."""

    node: float
    perigee: float
    mean_anomaly: float

    @property
    def nodal_period_s(self) -> float:
        return math.tau / (self.perigee + self.mean_anomaly)

    @property
    def revolutions_per_day(self) -> float:
        """Revolutions, node to node, in one turn of the Earth under the node."""
        return (self.perigee + self.mean_anomaly) / (EARTH_RATE - self.node)


def secular_rates(a_m: float, e: float, inclination_rad: float) -> Rates:
    node, perigee, latitude = map(float, j2_rates(a_m, e, inclination_rad))
    return Rates(node, perigee, latitude - perigee)


def sun_synchronous_inclination(a_m: float, e: float = 0.0) -> float:
    """In radians."""
    cosine = SUN_RATE / secular_rates(a_m, e, 0.0).node
    if cosine < -1:
        highest_km = (sun_synchronous_axis(math.pi, e) - EARTH_RADIUS) / 1e3
        raise InputError(
            f"no orbit at {(a_m - EARTH_RADIUS) / 1e3:,.0f} km is Sun-synchronous: above "
            f"{highest_km:,.0f} km J2 is too weak to turn the node once a year"
        )
    return math.acos(cosine)


def sun_synchronous_axis(inclination_rad: float, e: float = 0.0) -> float:
    """In metres. The node's rate falls as the semi-major axis to the power 3.5."""
    if inclination_rad <= math.pi / 2:
        raise InputError(
            f"no orbit inclined at {math.degrees(inclination_rad):g}° is Sun-synchronous: J2 turns "
            "the node eastward, as the Sun moves, only above 90°"
        )
    ratio = secular_rates(EARTH_RADIUS, e, inclination_rad).node / SUN_RATE
    return EARTH_RADIUS * math.pow(ratio, 1 / 3.5)


def raan_for_local_time(epoch: datetime, hours: float) -> float:
    """The node, in radians, that is crossed northward at that local mean solar time."""
    return (_midnight_meridian(epoch) + hours / 24 * math.tau) % math.tau


def local_time_of_node(epoch: datetime, raan_rad: float) -> float:
    """In hours: the inverse of `raan_for_local_time`."""
    return (raan_rad - _midnight_meridian(epoch)) / math.tau * 24 % 24


def _midnight_meridian(epoch: datetime) -> float:
    """The right ascension opposite the mean Sun."""
    midnight, day_fraction = julian_date(epoch)
    return float(erfa.gmst82(midnight, day_fraction) - math.tau * day_fraction)
