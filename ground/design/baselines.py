"""How MISR and MODIS would sample the same targets, over one 16-day cycle from the epoch.

Both ride one circular Sun-synchronous orbit, at 705 km and descending at 10:30. Skies are clear.
"""

import numpy as np

from flight.constants import EARTH_RADIUS
from ground.design.sampling import Sampling
from ground.design.track import frozen_axes, frozen_sun, turned_with_earth
from ground.geometry import View, view
from ground.planning.secular import SUN_RATE, raan_for_local_time, sun_synchronous_inclination
from sim.arrays import Array
from sim.astro.timescales import DAY_S
from sim.formation.sight import arc_from_spot
from sim.scenario import Scenario

RADIUS_M = EARTH_RADIUS + 705e3
REVOLUTIONS, CYCLE_DAYS = 233, 16
MISR_ZENITHS_DEG = (-70.5, -60.0, -45.6, -26.1, 0.0, 26.1, 45.6, 60.0, 70.5)
MISR_HALF_SWATH_M = 190e3
MODIS_SCAN_DEG = 55.0

_RATE = 2 * np.pi * REVOLUTIONS / (CYCLE_DAYS * DAY_S)


def baseline_samplings(
    scenario: Scenario, places: Array, every_pass: bool = False
) -> tuple[Sampling, Sampling]:
    """MISR's and MODIS's looks at (targets, 3) places, given in ITRF.

    MISR takes nine looks on the daylight pass nearest to overhead, or on every one in its swath.
    """
    places = places[:, None]
    abeam_s = _times_abeam(scenario, places)
    looks, sun = _views(scenario, places, abeam_s)
    modis = Sampling.of(looks, sun, np.degrees(looks.boresight) <= MODIS_SCAN_DEG)

    off_track_m = np.where(
        modis.taken, EARTH_RADIUS * (looks.view_zenith - looks.boresight), np.inf
    )
    in_swath = off_track_m <= MISR_HALF_SWATH_M
    count = max(in_swath.sum(axis=1).max(), 1) if every_pass else 1
    passes = np.arange(len(places))[:, None], off_track_m.argsort(axis=1)[:, :count]
    zenith = np.radians(MISR_ZENITHS_DEG)
    arc = arc_from_spot(zenith, RADIUS_M)
    t_s = (abeam_s[passes][..., None] + arc / _RATE).reshape(len(places), -1)
    taken = in_swath[passes].repeat(len(arc), axis=1)
    return Sampling.of(*_views(scenario, places, t_s), taken), modis


def _plane(scenario: Scenario, t_s: Array) -> tuple[Array, Array]:
    """Unit vectors to the ascending node, and to the point 90° past it."""
    raan = raan_for_local_time(scenario.epoch, 22.5) + SUN_RATE * t_s
    inclination = sun_synchronous_inclination(RADIUS_M, 0.0)
    cos, sin, one = np.cos(raan), np.sin(raan), np.ones_like(raan)
    node = np.stack([cos, sin, 0 * one], axis=-1)
    apex = np.stack([-sin, cos, one * np.tan(inclination)], axis=-1) * np.cos(inclination)
    axes = frozen_axes(scenario)
    return node @ axes, apex @ axes


def _times_abeam(scenario: Scenario, places: Array) -> Array:
    """(targets, revolutions): when each place is neither ahead of the satellite nor behind."""
    start = 2 * np.pi * np.arange(REVOLUTIONS)
    angle = np.zeros((len(places), REVOLUTIONS))
    for _ in range(4):  # the Earth turns 15 times slower than the satellite, so this settles fast
        t_s = (start + angle) / _RATE
        place, (node, apex) = turned_with_earth(places, t_s), _plane(scenario, t_s)
        abeam = np.arctan2(np.vecdot(place, apex), np.vecdot(place, node))
        # Count from the ascending node, which is in the dark, so that no daylight pass is split.
        angle = abeam % (2 * np.pi)
    return np.asarray((start + angle) / _RATE)


def _views(scenario: Scenario, places: Array, t_s: Array) -> tuple[View, View]:
    """Of the satellite and of the Sun."""
    node, apex = _plane(scenario, t_s)
    angle = _RATE * t_s[..., None]
    satellite = RADIUS_M * (np.cos(angle) * node + np.sin(angle) * apex)
    place, flattening = turned_with_earth(places, t_s), scenario.flattening
    return view(satellite, place, flattening), view(frozen_sun(scenario, t_s), place, flattening)
