"""The Sun's angle to the orbit plane, and the time in Earth's shadow, day by day.

The shadow is a cylinder, whose edge is the middle of the penumbra.
"""

from typing import Any

import numpy as np

from flight.constants import EARTH_RADIUS
from ground.planning.j2_orbit import J2Orbit
from ground.planning.limits import MAX_ECLIPSE_DAYS
from sim.arrays import Array
from sim.astro.elements import mean_to_true, period_s, to_state
from sim.astro.frames import rotate_back, sun_position, teme_to_gcrf
from sim.astro.timescales import DAY_S
from sim.astro.vectors import unit
from sim.astro.windows import Span
from sim.errors import within

_SAMPLES_PER_ORBIT = 1440


def plan_eclipses(orbit: J2Orbit, days: int = 365) -> dict[str, Any]:
    """One revolution on each day from the orbit's epoch."""
    t_s = np.arange(within("the number of days", days, 1, MAX_ECLIPSE_DAYS)) * DAY_S
    sun = unit(rotate_back(teme_to_gcrf(orbit.epoch, t_s), sun_position(orbit.epoch, t_s)))
    perigee, ahead = np.hsplit(to_state(orbit.elements(t_s)._replace(true_anomaly_rad=0.0)), 2)
    x, y = unit(perigee), unit(ahead)
    beta_deg = np.degrees(np.arcsin(np.vecdot(sun, np.cross(x, y)).clip(-1, 1)))
    fraction = _eclipsed_fraction(orbit, np.vecdot(sun, x), np.vecdot(sun, y))
    period_min = period_s(orbit.a_m) / 60
    span = Span(orbit.epoch, float(t_s[-1]))
    daily = zip(span.stamps(t_s), beta_deg.tolist(), fraction.tolist(), strict=True)
    return {
        "name": orbit.name,
        **span.as_json(),
        "period_min": period_min,
        "min_beta_deg": float(beta_deg.min()),
        "max_beta_deg": float(beta_deg.max()),
        "critical_beta_deg": float(np.degrees(np.arcsin(EARTH_RADIUS / orbit.a_m))),
        "longest_eclipse_min": float(fraction.max()) * period_min,
        "mean_eclipsed_fraction": float(fraction.mean()),
        "days_without_eclipse": int((fraction == 0).sum()),
        "days": [
            {"time": time, "beta_deg": beta, "eclipse_min": share * period_min}
            for time, beta, share in daily
        ],
    }


def _eclipsed_fraction(orbit: J2Orbit, sun_x: Array, sun_y: Array) -> Array:
    """Given the Sun's direction along the perigee and 90° ahead of it. Any eccentricity."""
    anomaly = mean_to_true(np.linspace(0, 2 * np.pi, _SAMPLES_PER_ORBIT + 1), orbit.e)
    radius = orbit.a_m * (1 - orbit.e**2) / (1 + orbit.e * np.cos(anomaly))
    cos_horizon = np.sqrt(np.maximum(1 - (EARTH_RADIUS / radius) ** 2, 0.0))
    depth = -np.outer(sun_x, np.cos(anomaly)) - np.outer(sun_y, np.sin(anomaly)) - cos_horizon
    # The share of each step that is dark, with the depth taken as straight between its ends.
    dark, size = np.maximum(depth, 0.0), np.abs(depth) + 1e-300
    return np.asarray(((dark[:, :-1] + dark[:, 1:]) / (size[:, :-1] + size[:, 1:])).mean(axis=1))
