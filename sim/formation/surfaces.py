"""The push of air and sunlight along the track, averaged over an orbit, through the first year."""

from typing import NamedTuple

import numpy as np

from flight.constants import EARTH_RADIUS, EARTH_RATE
from sim.arrays import Array
from sim.astro.elements import mean_motion
from sim.astro.frames import sun_position
from sim.astro.mean import MeanOrbits, j2_rates
from sim.astro.relative import lvlh_axes
from sim.astro.timescales import DAY_S
from sim.astro.vectors import turned, unit
from sim.formation.attitude import body_axes
from sim.formation.boxes import Boxes
from sim.tables.model import Scenario
from sim.tables.spacecraft import Spacecraft

YEAR_S = 365.25 * DAY_S
SEASONS_S = np.linspace(0, YEAR_S, 6)  # the air is twice as dense in some months as in others

_DENSITY_EVERY = 8  # of the path's samples: the air's model is the slow part
_LOWEST_M = 200e3  # an orbit that sinks this far is costed as if it stayed there
_SHADOW_EDGE_M = 600e3  # blurred over a sample, so that the average is smooth


class Surfaces(NamedTuple):
    push_m_s2: Array  # (season, satellite); negative for drag
    burn_factors: Array  # (satellite, 3): what the thrusters spend on 1 m/s along each LVLH axis


def surface_pushes(
    scenario: Scenario, orbits: MeanOrbits, crafts: list[Spacecraft], pole: Array
) -> Surfaces:
    """At the commanded attitude. The leader's nadir stands in for a ground target, seldom seen."""
    path, a_m = orbits.path, orbits.a_m[0]
    axes = body_axes(path, crafts, own_nadir=scenario.target.kind == "own-nadir")
    lvlh = axes @ lvlh_axes(path).mT  # its columns are in body axes
    boxes = Boxes(crafts)

    air = np.vecdot(axes, (path[..., 3:] - EARTH_RATE * np.cross(pole, path[..., :3]))[:, :, None])
    drag = np.vecdot(boxes.drag(air), lvlh[..., 1])

    node_rate = j2_rates(a_m, abs(orbits.eccentricity[0]), orbits.inclination_rad[0])[0]
    suns = sun_position(scenario.epoch, SEASONS_S)
    pushes, sunk_m = [], 0.0
    for t_s, sun in zip(SEASONS_S, unit(suns), strict=True):
        later = turned(path[::_DENSITY_EVERY], pole, node_rate * t_s)[..., :3]
        density = _density(scenario, t_s, later * (1 - sunk_m / a_m))
        to_sun = turned(np.tile(sun, 2), pole, -node_rate * t_s)[:3]
        light = np.vecdot(boxes.radiation(axes @ to_sun), lvlh[..., 1])
        pushes.append((drag * density + light * _lit(path[..., :3], to_sun)).mean(axis=0))
        sunk_m -= 2 * pushes[-1][0] / mean_motion(a_m) * SEASONS_S[1]
        sunk_m = min(
            sunk_m, max(a_m * (1 - abs(orbits.eccentricity[0])) - EARTH_RADIUS - _LOWEST_M, 0)
        )
    return Surfaces(np.array(pushes), np.abs(lvlh).sum(axis=-2).mean(axis=0))


def over_the_year(by_season: Array) -> Array:
    """The integral over time."""
    return np.asarray(np.trapezoid(by_season, SEASONS_S, axis=0))


def _density(scenario: Scenario, t_s: float, positions: Array) -> Array:
    """At every sample of the path. Its logarithm is smooth, so a Fourier series fills it in."""
    count = len(positions)
    hours_s = t_s + DAY_S * (np.arange(count) * 3 % count) / count  # evens out the time of day
    sparse = scenario.ephemeris.air_density(hours_s, positions.swapaxes(0, 1)).T
    series = np.fft.rfft(np.log(sparse + 1e-30), axis=0) * _DENSITY_EVERY
    series[-1] /= 2
    return np.asarray(np.exp(np.fft.irfft(series, count * _DENSITY_EVERY, axis=0)))


def _lit(positions: Array, to_sun: Array) -> Array:
    behind_m = np.sqrt(np.maximum(np.vecdot(positions, positions) - EARTH_RADIUS**2, 0))
    return np.asarray(np.clip(0.5 + (positions @ to_sun + behind_m) / _SHADOW_EDGE_M, 0, 1))
