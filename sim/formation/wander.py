"""How each follower leaves its place when nothing holds it, and what that does to its view.

A drift is (time, follower, 8): the errors of `ELEMENTS`, in radians or as pure numbers.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flight.constants import EARTH_RADIUS
from sim.arrays import Array
from sim.astro.elements import (
    Elements,
    from_state,
    mean_motion,
    mean_to_true,
    to_state,
    true_to_mean,
)
from sim.astro.frames import sun_position
from sim.astro.mean import MeanOrbits, j2_rates
from sim.astro.relative import lvlh_axes
from sim.astro.timescales import DAY_S
from sim.astro.vectors import in_axes
from sim.formation.surfaces import SEASONS_S, YEAR_S, over_the_year
from sim.tables.model import Scenario

ELEMENTS = ("latitude", "node", "inclination", "ex", "ey", "leader_ex", "leader_ey", "leader_a")
TIMES_S = np.concatenate(
    [
        [0],
        np.geomspace(0.01 * DAY_S, YEAR_S / 12, 40, endpoint=False),
        np.linspace(YEAR_S / 12, YEAR_S, 44, endpoint=False),
        np.geomspace(YEAR_S, 10 * YEAR_S, 60),
    ]
)
FIRST_YEAR = int(np.searchsorted(TIMES_S, YEAR_S * 1.001))  # of those times

_J3_OVER_J2 = -2.339e-3
_SUN_RATE = 2 * np.pi / YEAR_S
_SUN_NEAR_EQUATOR = 0.919  # cos⁴ of half the obliquity
_PHASES = 48
_NUDGE = 1e-6


@dataclass(frozen=True)
class Wander:
    """Secular theory, about the true pole. Row 0 of `orbits` is the leader."""

    scenario: Scenario
    orbits: MeanOrbits
    pole: Array

    @cached_property
    def rates(self) -> tuple[Array, Array, Array]:
        """Every satellite's: of the node, the perigee and the argument of latitude."""
        return j2_rates(self.orbits.a_m, abs(self.orbits.eccentricity), self.orbits.inclination_rad)

    @cached_property
    def node_gain(self) -> Array:
        """How fast each follower's node leaves the leader's, in rad/s."""
        return np.asarray(self.rates[0][1:] - self.rates[0][0])

    @cached_property
    def track_gain(self) -> Array:
        """Likewise along the track, where a turning node also moves it."""
        gain = self.rates[2][1:] - self.rates[2][0]
        return np.asarray(gain + self.node_gain * np.cos(self.orbits.inclination_rad[0]))

    @cached_property
    def sun_tilts(self) -> Array:
        """(time, follower): the inclination that the Sun has added, less the leader's.

        Only the term that stands still for a Sun-synchronous orbit is kept.
        """
        sun = sun_position(self.scenario.epoch, 0.0)[0] @ self._equator
        phase = np.exp(2j * (self._angles[0] - np.arctan2(sun[1], sun[0])))
        pull = 0.75 * _SUN_RATE**2 / self._n * _SUN_NEAR_EQUATOR * np.sin(self._inclination)
        half = (self.rates[0][0] - _SUN_RATE) * TIMES_S
        swept = TIMES_S * np.exp(1j * half) * np.sinc(half / np.pi)
        return np.asarray(pull * np.outer(swept, phase[1:] - phase[0]).imag)

    def along_track(self) -> Array:
        return self._drift(latitude=np.outer(TIMES_S, self.track_gain))

    def by_surfaces(self, push_m_s2: Array) -> Array:
        extra = _integral(_through_the_years(push_m_s2[:, 1:] - push_m_s2[:, :1]))
        return self._drift(latitude=-3 * _integral(extra) / self.orbits.a_m[0])

    def by_planes(self) -> Array:
        return self._across(np.outer(TIMES_S, self.node_gain))

    def by_sun(self) -> Array:
        per_tilt = -self.rates[0][0] * np.tan(self._inclination)
        return self._across(per_tilt * _integral(self.sun_tilts))

    def by_sun_along_track(self) -> Array:
        """A changed inclination also changes the period."""
        a_m, inclination = self.orbits.a_m[0], self._inclination + np.array([0, _NUDGE])
        node, _, latitude = np.diff(j2_rates(a_m, 0.0, inclination))[:, 0] / _NUDGE
        per_tilt = latitude + node * np.cos(self._inclination)
        return self._drift(latitude=per_tilt * _integral(self.sun_tilts))

    def by_perigees(self) -> Array:
        apart = self.orbits.eccentricity[1:] - self.orbits.eccentricity[0]
        error = np.outer(self._perigee_turn - 1, apart)
        return self._drift(ex=error.real, ey=error.imag)

    def by_leader(self, push_m_s2: Array) -> Array:
        """All sink together, and their perigees circle the frozen one that J3 sets."""
        frozen = -0.5j * _J3_OVER_J2 * EARTH_RADIUS / self.orbits.a_m[0] * np.sin(self._inclination)
        error = (self._perigee_turn[:, None] - 1) * (self.orbits.eccentricity[0] - frozen)
        risen = 2 * _integral(_through_the_years(push_m_s2[:, :1])) / self._n / self.orbits.a_m[0]
        return self._drift(leader_ex=error.real, leader_ey=error.imag, leader_a=risen)

    def untilted(self) -> Array:
        """At one time: each follower with the leader's inclination in place of its own."""
        return self._drift(inclination=self._inclination - self.orbits.inclination_rad[1:])[:1]

    def nudged_ahead(self) -> Array:
        """At one time: each follower a few metres along the track."""
        return self._drift(latitude=np.array(_NUDGE))[:1]

    def lowest(self, by_leader: Array) -> Array:
        """At one time: all as low as the leader comes in the first year, at any latitude."""
        ex, ey, risen = by_leader[:FIRST_YEAR, 0, -3:].T
        return self._drift(leader_a=risen.min() - np.hypot(ex, ey).max())[:1]

    def view_errors_deg(self, drift: Array) -> Array:
        """(follower, time, place on the orbit): the size of the change in view zenith."""
        nominal, slopes = self._sight
        moved = nominal + (drift.swapaxes(0, 1) @ slopes).reshape(len(slopes), -1, 3, _PHASES)
        return np.asarray(np.degrees(np.abs(_zenith(moved) - _zenith(nominal))))

    @property
    def _n(self) -> float:
        return float(mean_motion(self.orbits.a_m[0]))

    @property
    def _inclination(self) -> float:
        return float(self.orbits.inclination_rad[0])

    @property
    def _perigee_turn(self) -> Array:
        return np.asarray(np.exp(1j * self.rates[1][0] * TIMES_S))

    @cached_property
    def _equator(self) -> Array:
        """Multiply GCRF row vectors by this to have the pole as z."""
        y = np.cross(self.pole, [1, 0, 0]) / np.hypot(*self.pole[1:])
        return np.column_stack([np.cross(y, self.pole), y, self.pole])

    @cached_property
    def _angles(self) -> tuple[Array, Array]:
        """Each satellite's node and mean argument of latitude, at the epoch."""
        _, e, _, node, perigee, anomaly = from_state(in_axes(self.orbits.path[0], self._equator))
        return np.asarray(node), perigee + true_to_mean(anomaly, e)

    @cached_property
    def _sight(self) -> tuple[Array, Array]:
        """The lines from the leader's nadir in LVLH, and their slopes against each error."""
        a_m, inclination, eccentricity, _ = self.orbits
        node, latitude = self._angles
        nudges = _NUDGE * np.eye(9, 8, -1).T[..., None, None]
        own = nudges[:5] * (np.arange(len(a_m)) > 0)
        phases = np.linspace(0, 2 * np.pi, _PHASES, endpoint=False)[:, None]
        latitude = phases + latitude - latitude[0] + own[0]
        eccentricity = eccentricity + own[3] + nudges[5] + 1j * (own[4] + nudges[6])
        e, perigee = np.abs(eccentricity), np.angle(eccentricity)
        anomaly = mean_to_true(latitude - perigee, e)
        states = to_state(
            Elements(
                a_m * (1 + nudges[7]), e, inclination + own[2], node + own[1], perigee, anomaly
            )
        )
        sight = states[:, :, 1:, :3] @ lvlh_axes(states[:, :, 0]).mT - [EARTH_RADIUS, 0, 0]
        sight = sight.transpose(2, 0, 3, 1)  # follower, nudge, axis, phase
        slopes = (sight[:, 1:] - sight[:, :1]) / _NUDGE
        return sight[:, :1], slopes.reshape(len(sight), len(ELEMENTS), 3 * _PHASES)

    def _across(self, node: Array) -> Array:
        """A turned node, with its share along the track taken out."""
        return self._drift(node=node, latitude=-node * np.cos(self._inclination))

    def _drift(self, **errors: Array) -> Array:
        drift = np.zeros((len(TIMES_S), len(self.orbits.a_m) - 1, len(ELEMENTS)))
        for name, error in errors.items():
            drift[..., ELEMENTS.index(name)] = error
        return drift


def _zenith(sight: Array) -> Array:
    up, ahead, across = np.moveaxis(sight, -2, 0)
    return np.asarray(np.arctan2(np.sqrt(ahead * ahead + across * across), up))


def _through_the_years(by_season: Array) -> Array:
    """At `TIMES_S`. Later years have the first one's mean."""
    later = over_the_year(by_season) / YEAR_S
    columns = zip(by_season.T, later, strict=True)
    return np.column_stack(
        [np.interp(TIMES_S, SEASONS_S, one, right=mean) for one, mean in columns]
    )


def _integral(rates: Array) -> Array:
    steps = np.diff(TIMES_S)[:, None] * (rates[1:] + rates[:-1]) / 2
    return np.vstack([np.zeros(rates.shape[1]), np.cumsum(steps, axis=0)])
