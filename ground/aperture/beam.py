"""An antenna's pattern at one moment, and the figures read from it.

A direction is an *offset*: two angles from the line to the focus, in radians. The first lies along
the array's long side, where the beam is narrowest, and the second across it.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ground.aperture.antenna import Antenna, decibels
from sim.arrays import Array
from sim.astro.vectors import unit

# How far out lobes are sought, in units of wavelength over the longest baseline.
_LEAST_SEARCH, _MOST_SEARCH = 6, 30
_SEARCH_RINGS, _SEARCH_SPOKES = 150, 480


@dataclass(frozen=True)
class Figures:
    """Pairs are for the beam's narrow and wide directions."""

    gain_loss_db: float
    beam_width_deg: list[float]
    ground_resolution_m: list[float | None]  # None if an edge of the beam misses the Earth
    peak_sidelobe_db: float | None  # None if the search met no other lobe
    grating_lobe_deg: float | None  # to the nearest other lobe with half the main one's power


class Beam:
    def __init__(
        self, antenna: Antenna, earth_centre: ArrayLike, scene_beams: float | None = None
    ) -> None:
        """`antenna` has no leading axes. Lobes are sought within the scene, if there is one."""
        self.antenna = antenna
        self._earth_centre = np.asarray(earth_centre, dtype=float)
        places = antenna.ideal_places[antenna.amplitudes > 0]
        self.elements = len(places)
        self._origin = places.mean(axis=0)
        self.range_m = float(np.linalg.norm(antenna.focus - self._origin))
        self._forward = (antenna.focus - self._origin) / self.range_m

        across = np.linalg.svd(self._forward[None])[2][1:]
        seen = (places - self._origin) @ across.T
        self._sideways = np.linalg.svd(seen)[2] @ across
        baselines = np.linalg.norm(seen[:, None] - seen, axis=-1)
        self.baseline_m = float(baselines.max())

        # An array that is smaller than one element has that element's beam.
        element_size_m = antenna.wavelength_m / antenna.element_width
        self._lobe = antenna.wavelength_m / max(self.baseline_m, element_size_m)
        np.fill_diagonal(baselines, np.inf)
        spacing_m = max(float(np.median(baselines.min(axis=1))), element_size_m)
        lobes = np.clip(1.5 * self.baseline_m / spacing_m, _LEAST_SEARCH, _MOST_SEARCH)
        reach = np.full(2, lobes * self._lobe)
        self._has_scene = bool(scene_beams)
        if scene_beams:
            reach = scene_beams / 2 * np.array([math.dist(*pair) for pair in self._edges()[1]])
        self._reach = np.minimum(reach, math.pi / 2)  # along each of the two offsets
        self.searched = float(self._reach.min())

    def power(self, offsets: ArrayLike) -> Array:
        """At the range of the focus."""
        return self.antenna.power(self._origin + self.range_m * self._direction(offsets))

    def offsets_towards(self, first: Array) -> Array:
        """Two unit offsets: towards the vector `first`, and a right angle from there."""
        towards = np.array([first, np.cross(first, self._forward)]) @ self._sideways.T
        return unit(towards)

    def figures(self) -> Figures:
        summit, edges = self._edges()
        edges.sort(key=lambda pair: math.dist(*pair))
        sidelobe_db, grating_lobe = self._other_lobes(summit)
        return Figures(
            gain_loss_db=0.0 - float(decibels(self.antenna.kept_gain())),
            beam_width_deg=[math.degrees(math.dist(*pair)) for pair in edges],
            ground_resolution_m=[self._ground_distance_m(np.array(pair)) for pair in edges],
            peak_sidelobe_db=sidelobe_db,
            grating_lobe_deg=None if grating_lobe is None else math.degrees(grating_lobe),
        )

    def _edges(self) -> tuple[Array, list[list[Array]]]:
        """The main lobe's summit, and its two half-power points along each offset."""
        summit, ways = self._summit(np.zeros(2)), np.eye(2)
        return summit, [[self._half_power(summit, sign * way) for sign in (-1, 1)] for way in ways]

    def _direction(self, offsets: ArrayLike) -> Array:
        offsets = np.asarray(offsets, dtype=float)
        angle = np.linalg.norm(offsets, axis=-1, keepdims=True)
        sideways = np.sinc(angle / math.pi) * offsets @ self._sideways
        return np.asarray(np.cos(angle) * self._forward + sideways)

    def _summit(self, offset: Array) -> Array:
        """The top of the lobe that holds `offset`, in steps too short to cross to another."""
        for _ in range(10):
            offset = self._climb(offset, self._lobe / 10)
        return offset

    def _climb(self, offset: Array, reach: float) -> Array:
        """The highest point within about `reach`, found on ever finer grids."""
        grid = np.mgrid[-4:5, -4:5].reshape(2, -1).T / 4
        for level in range(5):
            trials = offset + grid * reach / 4**level
            offset = trials[self.power(trials).argmax()]
        return offset

    def _half_power(self, summit: Array, way: Array) -> Array:
        """The offset at which the main lobe has fallen to half, going one way from its summit."""
        angles = np.append(0, np.geomspace(min(self._lobe, 1) / 100, math.pi / 2, 1000))
        power = self.power(summit + angles[:, None] * way)
        if not (low := np.flatnonzero(power < power[0] / 2)).size:
            return np.asarray(summit + angles[-1] * way)
        crossing = [low[0], low[0] - 1]
        return np.asarray(summit + np.interp(power[0] / 2, power[crossing], angles[crossing]) * way)

    def _other_lobes(self, summit: Array) -> tuple[float | None, float | None]:
        """The highest one's level in dB, and the angle to the nearest that rivals the main lobe.

        On each spoke from the summit, the main lobe ends where the power, once below half, rises.
        """
        shares, step = np.linspace(0, 1, _SEARCH_RINGS, retstep=True)
        turns = np.linspace(0, math.tau, _SEARCH_SPOKES, endpoint=False)
        rim = self._reach * np.stack([np.cos(turns), np.sin(turns)], axis=-1)
        offsets = summit + shares[:, None, None] * rim
        power = self.power(offsets)
        peak, rises = power[0, 0], np.diff(power, axis=0, prepend=np.inf) > 0
        has_fallen = np.logical_or.accumulate(power < peak / 2)
        beyond = np.logical_or.accumulate(has_fallen & rises)
        if not beyond.any():
            return None, None
        highest = offsets[beyond][power[beyond].argmax()]
        climbed = self._climb(highest, float(step) * self.searched)
        if not self._has_scene or np.linalg.norm((climbed - summit) / self._reach) <= 1:
            highest = climbed
        level_db = float(decibels(self.power(highest) / peak))
        rivals = offsets[beyond & (power >= peak / 2)]  # nearest first
        if not len(rivals):
            return level_db, None
        return level_db, math.dist(self._summit(rivals[0]), summit)

    def _ground_distance_m(self, offsets: Array) -> float | None:
        """Between the points where two directions meet the sphere on which the focus lies."""
        rays, centre = self._direction(offsets), self._earth_centre - self._origin
        radius_m = np.linalg.norm(self.antenna.focus - self._earth_centre)
        along = rays @ centre
        depth = radius_m**2 - centre @ centre + along**2
        if (depth < 0).any() or (along < 0).any():
            return None
        return math.dist(*(rays * (along - np.sqrt(depth))[:, None]))
