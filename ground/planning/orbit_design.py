"""Solves for Sun-synchronous and repeating orbits, and describes any orbit."""

import math
import re
from collections.abc import Callable
from datetime import datetime
from fractions import Fraction
from typing import Any

import numpy as np

from flight.constants import EARTH_RADIUS
from ground.planning import cones
from ground.planning.j2_orbit import J2Orbit
from ground.planning.limits import HIGHEST_ALTITUDE_KM, LOWEST_ALTITUDE_KM
from ground.planning.secular import (
    SUN_RATE,
    local_time_of_node,
    raan_for_local_time,
    secular_rates,
    sun_synchronous_axis,
    sun_synchronous_inclination,
)
from sim.astro.elements import period_s, true_to_mean
from sim.astro.timescales import DAY_S, format_utc
from sim.errors import InputError, within
from sim.scenario.resolve import orbit_table

NEAR_CIRCULAR = 0.02  # the largest eccentricity for which a circle's formulas are quoted
LONGEST_CYCLE_DAYS = 30


def design_orbit(
    epoch: datetime,
    altitude_km: float | None = None,
    inclination_deg: float | None = None,
    sun_synchronous: bool = False,
    repeat: Fraction | None = None,
    e: float = 0.0,
    local_time_h: float | None = None,
    argp_deg: float = 0.0,
) -> J2Orbit:
    """The orbit that meets two of the first four conditions, starting at its ascending node."""
    given = [
        altitude_km is not None,
        inclination_deg is not None,
        sun_synchronous,
        repeat is not None,
    ]
    if sum(given) != 2:
        raise InputError(
            "two conditions fix an orbit: give two of --altitude, --inclination, "
            f"--sun-synchronous and --repeat, not {sum(given)}"
        )
    within("the eccentricity", e, 0, 0.9)
    argp = math.radians(within("the argument of perigee", argp_deg, -360, 360))
    if altitude_km is not None:
        within("the altitude in km", altitude_km, LOWEST_ALTITUDE_KM, HIGHEST_ALTITUDE_KM)
    if inclination_deg is not None:
        within("the inclination", inclination_deg, 0, 180)
    a_m, inclination = _solve(altitude_km, inclination_deg, repeat, e)
    perigee_km = (a_m * (1 - e) - EARTH_RADIUS) / 1e3
    if perigee_km < LOWEST_ALTITUDE_KM - 1e-6:
        raise InputError(
            f"that orbit's perigee would be at {perigee_km:,.0f} km; "
            f"nothing stays in orbit below {LOWEST_ALTITUDE_KM} km"
        )
    raan = 0.0 if local_time_h is None else raan_for_local_time(epoch, local_time_h)
    name = f"{(a_m - EARTH_RADIUS) / 1e3:.0f} km, {math.degrees(inclination):.4g}°"
    return J2Orbit(name, epoch, a_m, e, inclination, raan, argp, float(true_to_mean(-argp, e)))


def parse_repeat(text: str) -> Fraction:
    found = re.fullmatch(r"\s*0*([1-9]\d{0,5})\s*(?:[/:,]\s*0*([1-9]\d{0,3})\s*)?", text)
    if not found:
        raise InputError(f"--repeat takes whole revolutions/days, such as 233/16, not {text!r}")
    return Fraction(int(found[1]), int(found[2] or 1))


def parse_local_time(text: str) -> float:
    """Hours, from 10:30 or 10.5."""
    if found := re.fullmatch(r"\s*([01]?\d|2[0-3]):([0-5]\d)\s*", text):
        return int(found[1]) + int(found[2]) / 60
    if re.fullmatch(r"\s*([01]?\d|2[0-3])(\.\d)?\s*", text):  # 10.30 could mean either
        return float(text)
    raise InputError(f"{text!r} is not a local time such as 10:30")


def node_time(ascending: str | None, descending: str | None) -> float | None:
    """The ascending node's local time in hours, from that of either node."""
    if ascending is not None and descending is not None:
        raise InputError("give --ltan or --ltdn, not both: they are 12 hours apart")
    if descending is not None:
        return (parse_local_time(descending) + 12) % 24
    return None if ascending is None else parse_local_time(ascending)


def describe_orbit(orbit: J2Orbit, min_elevation_deg: float) -> dict[str, Any]:
    a_m, rates, per_day = orbit.a_m, orbit.rates, math.degrees(DAY_S)
    period = period_s(a_m)
    reach = float(cones.reach(a_m, math.radians(within("the elevation", min_elevation_deg, 0, 89))))
    circle = {
        "contact_cone_deg": math.degrees(reach),
        "longest_contact_min": cones.time_in_view(period, reach) / 60,
        "longest_eclipse_min": cones.eclipsed_fraction(a_m, 0.0) * period / 60,
    }
    return {
        "name": orbit.name,
        "epoch": format_utc(orbit.epoch, "milliseconds"),
        "altitude_km": (a_m - EARTH_RADIUS) / 1e3,
        "a_km": a_m / 1e3,
        "e": orbit.e,
        "perigee_km": (a_m * (1 - orbit.e) - EARTH_RADIUS) / 1e3,
        "apogee_km": (a_m * (1 + orbit.e) - EARTH_RADIUS) / 1e3,
        "inclination_deg": math.degrees(orbit.inclination_rad),
        "raan_deg": math.degrees(orbit.raan_rad),
        "period_min": period / 60,
        "nodal_period_min": rates.nodal_period_s / 60,
        "node_drift_deg_day": rates.node * per_day,
        "perigee_drift_deg_day": rates.perigee * per_day,
        "ascending_node_local_time_h": local_time_of_node(orbit.epoch, orbit.raan_rad),
        "local_time_drift_min_day": (rates.node - SUN_RATE) * per_day * 4,
        "revolutions_per_day": rates.revolutions_per_day,
        "track_shift_km": math.tau * EARTH_RADIUS / rates.revolutions_per_day / 1e3,
        "repeat": _nearest_repeat(rates.revolutions_per_day),
        "min_elevation_deg": min_elevation_deg,
        **(circle if orbit.e <= NEAR_CIRCULAR else dict.fromkeys(circle)),
        "leader": orbit_table(np.hstack(orbit.states(orbit.epoch, 0.0))[0]),
    }


def _nearest_repeat(revolutions_per_day: float) -> dict[str, float]:
    """The cycle that the track keeps, or else the one of up to a month that it comes nearest."""
    cycle = Fraction(revolutions_per_day).limit_denominator(9999)
    if abs(cycle - revolutions_per_day) > 1e-12:
        cycle = Fraction(revolutions_per_day).limit_denominator(LONGEST_CYCLE_DAYS)
    equator_km = math.tau * EARTH_RADIUS / 1e3
    return {
        "revolutions": cycle.numerator,
        "days": cycle.denominator,
        "track_spacing_km": equator_km / cycle.numerator,
        "miss_km": equator_km * abs(cycle.numerator / revolutions_per_day - cycle.denominator),
    }


def _solve(
    altitude_km: float | None, inclination_deg: float | None, repeat: Fraction | None, e: float
) -> tuple[float, float]:
    """Size and inclination. Where only one other condition is given, it is Sun-synchronous."""
    if altitude_km is not None:
        a_m = EARTH_RADIUS + 1e3 * altitude_km
        if inclination_deg is not None:
            return a_m, math.radians(inclination_deg)
        if repeat is None:
            return a_m, sun_synchronous_inclination(a_m, e)
        # The count is least where cos i is about an eighth of it; search where it only rises.
        slowest = math.acos(min(float(repeat) / 8, 1.0))
        return a_m, _repeating(repeat, e, lambda i: (a_m, i), slowest, math.pi)
    lowest_m = (EARTH_RADIUS + 1e3 * LOWEST_ALTITUDE_KM) / (1 - e)
    if inclination_deg is not None:
        i = math.radians(inclination_deg)
        if repeat is None:
            return sun_synchronous_axis(i, e), i
        highest_m = EARTH_RADIUS + 1e3 * HIGHEST_ALTITUDE_KM
        return _repeating(repeat, e, lambda a: (a, i), lowest_m, highest_m), i
    assert repeat is not None
    i = _repeating(
        repeat,
        e,
        lambda i: (sun_synchronous_axis(i, e), i),
        sun_synchronous_inclination(lowest_m, e),
        math.pi,
    )
    return sun_synchronous_axis(i, e), i


def _repeating(
    repeat: Fraction,
    e: float,
    family: Callable[[float], tuple[float, float]],
    low: float,
    high: float,
) -> float:
    """The member of a family of (size, inclination) pairs whose track repeats as asked."""
    from scipy.optimize import brentq

    def revolutions(x: float) -> float:
        a_m, inclination = family(x)
        return secular_rates(a_m, e, inclination).revolutions_per_day

    fewest, most = sorted(map(revolutions, (low, high)))
    if not fewest <= repeat <= most:
        raise InputError(
            f"no such orbit repeats after {repeat.numerator} revolutions in {repeat.denominator} "
            f"days: that is {float(repeat):.4f} a day, and these make {fewest:.4f} to {most:.4f}"
        )
    return float(brentq(lambda x: revolutions(x) - float(repeat), low, high, xtol=1e-15))
