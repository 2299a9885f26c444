"""A cluster over time, with its target and the Sun.

The frame is ITRF frozen at the epoch: inertial, with the true pole as z. Arrays are (time,
satellite, ...), with a satellite axis of length 1 for what all of them share.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from flight.constants import EARTH_RADIUS, EARTH_RATE
from ground.geometry import View, angle_between, view
from sim.arrays import Array, Mask
from sim.astro.frames import geodetic_to_itrf, itrf_to_gcrf, itrf_to_geodetic, sun_position
from sim.astro.vectors import in_axes
from sim.formation.sight import MAX_SOLAR_ZENITH_DEG
from sim.scenario import Scenario


@dataclass(frozen=True)
class Track:
    scenario: Scenario
    t_s: Array
    states_gcrf: Array

    @cached_property
    def states(self) -> Array:
        return in_axes(self.states_gcrf, frozen_axes(self.scenario))

    @property
    def position(self) -> Array:
        return self.states[..., :3]

    @cached_property
    def target(self) -> Array:
        target, flattening = self.scenario.target, self.scenario.flattening
        if target.kind == "ground":
            lat, lon = np.radians([target.lat_deg, target.lon_deg])
            place = geodetic_to_itrf(lat, lon, target.alt_m, flattening)
            return turned_with_earth(place, self.t_s[:, None])
        above = self.position if target.kind == "own-nadir" else self.position[:, :1]
        stretched = above / [1, 1, 1 - flattening]
        return np.asarray(EARTH_RADIUS * above / np.linalg.norm(stretched, axis=-1, keepdims=True))

    @cached_property
    def looks(self) -> View:
        return view(self.position, self.target, self.scenario.flattening)

    @cached_property
    def sun(self) -> View:
        sun = frozen_sun(self.scenario, self.t_s)[:, None]
        return view(sun, self.target, self.scenario.flattening)

    @property
    def sunlit(self) -> Mask:
        return np.asarray(np.degrees(self.sun.view_zenith) <= MAX_SOLAR_ZENITH_DEG)

    @cached_property
    def boresight(self) -> Array:
        """The angle off nadir. HCW's Earth is flat, so there every nadir is the leader's."""
        if self.scenario.plant == "hcw" and self.scenario.target.kind == "leader-nadir":
            return angle_between(self.position - self.target, self.target)
        return self.looks.boresight

    @cached_property
    def altitude_m(self) -> Array:
        return itrf_to_geodetic(self.position, self.scenario.flattening)[2]


def frozen_axes(scenario: Scenario) -> Array:
    """Multiply GCRF row vectors by this to put them in the frozen frame."""
    return np.asarray(itrf_to_gcrf(scenario.epoch, 0.0, scenario.ut1_minus_utc_s)[0])


def frozen_sun(scenario: Scenario, t_s: Array) -> Array:
    sun = sun_position(scenario.epoch, t_s.ravel()) @ frozen_axes(scenario)
    return sun.reshape(*t_s.shape, 3)


def turned_with_earth(place: Array, t_s: ArrayLike) -> Array:
    """Where places on the ground are, `t_s` later."""
    xy = (place[..., 0] + 1j * place[..., 1]) * np.exp(1j * EARTH_RATE * np.asarray(t_s))
    return np.stack([xy.real, xy.imag, np.broadcast_to(place[..., 2], xy.shape)], axis=-1)
