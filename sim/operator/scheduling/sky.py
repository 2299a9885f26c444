"""Where the cluster and the Sun are over a stretch of the run, in Earth-fixed axes."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from flight.constants import EARTH_RADIUS
from sim.arrays import Array, Indices, Mask
from sim.astro.frames import geodetic_to_itrf, itrf_to_gcrf, rotate_back, sun_position
from sim.astro.vectors import unit
from sim.astro.windows import find_many
from sim.orbit.truth import propagate_cluster
from sim.tables.model import Scenario
from sim.tables.operations import Site

Track = Callable[[Array], Array]

_STEP_S = 60.0  # a spline is then good to about a metre in low orbit
_SITES_AT_ONCE = 100


class Orbits:
    """The whole run's, left to coast."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.t_s = _STEP_S * np.arange(max(math.ceil(scenario.duration_s / _STEP_S), 3) + 1)
        self.r_gcrf = propagate_cluster(scenario, self.t_s)[..., :3]


class Sky:
    def __init__(self, orbits: Orbits, start_s: int, end_s: int) -> None:
        scenario = orbits.scenario
        steps = slice(max(int(start_s / _STEP_S) - 3, 0), int(end_s / _STEP_S) + 4)
        t_s = orbits.t_s[steps]
        to_gcrf = itrf_to_gcrf(scenario.epoch, t_s, scenario.ut1_minus_utc_s)
        r_itrf = rotate_back(to_gcrf, orbits.r_gcrf[steps].swapaxes(0, 1))
        self.start_s, self.end_s, self.count = start_s, end_s, len(r_itrf)
        self.cluster = CubicSpline(t_s, r_itrf, axis=1)  # gives (satellite, time, 3)
        self.sun: Track = CubicSpline(t_s, rotate_back(to_gcrf, sun_position(scenario.epoch, t_s)))
        self._t_s, self._r_itrf, self._flattening = t_s, r_itrf, scenario.flattening

    def track(self, sat: int) -> Track:
        spline: Track = CubicSpline(self._t_s, self._r_itrf[sat])
        return spline

    def locate(self, sites: Sequence[Site]) -> tuple[Array, Array]:
        """Their positions, and their verticals."""
        lat, lon = np.radians([[site.lat_deg, site.lon_deg] for site in sites]).reshape(-1, 2).T
        up = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
        return geodetic_to_itrf(lat, lon, [site.alt_m for site in sites], self._flattening), up

    def windows(
        self, margin: Callable[[Indices, Array], Array], count: int
    ) -> Iterator[tuple[int, int, int]]:
        """Which of the conditions holds, from when and until when, in whole seconds."""
        length_s = self.end_s - self.start_s
        grid_s = np.linspace(0, length_s, math.ceil(length_s / _STEP_S) + 3)
        for first in range(0, count, _SITES_AT_ONCE):

            def some(which: Indices, t_s: Array, first: int = first) -> Array:
                return margin(which + first, t_s + self.start_s)

            found = find_many(some, min(_SITES_AT_ONCE, count - first), grid_s)
            for which, start_s, end_s in zip(*found[:3], strict=True):
                start, end = self.start_s + math.ceil(start_s), self.start_s + math.floor(end_s)
                if end > start:
                    yield first + int(which), start, end

    def is_sunlit(self, t_s: Array) -> Mask:
        """(satellite, time). The shadow is a cylinder, whose edge is mid-penumbra."""
        r = self.cluster(t_s)
        sunward = np.vecdot(r, unit(self.sun(t_s)))
        return np.asarray((sunward > 0) | (np.vecdot(r, r) - sunward**2 > EARTH_RADIUS**2))


def angle_deg(one: Array, other: Array) -> Array:
    return np.asarray(np.degrees(np.arccos(np.vecdot(unit(one), unit(other)).clip(-1, 1))))
