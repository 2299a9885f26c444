"""Orbits that a follower might take, each judged alone against the limits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ground.design.azimuth import slanted_azimuths
from ground.design.families import Figures, Pendulums
from ground.design.holding import Prices
from ground.design.sampling import Sampling
from ground.design.settings import Limits
from ground.design.track import Track
from ground.design.wheels import turnings, wheel_shares
from sim.arrays import Array
from sim.astro.elements import from_state, propagate, to_state
from sim.astro.mean import mean_orbits
from sim.formation.pendulum import true_pole
from sim.formation.sight import arc_from_spot
from sim.scenario import Scenario
from sim.tables.vehicle import Vehicle

SAMPLES = 96  # of one orbit
# A peak can fall between two samples, so each limit is kept by a little more than asked.
_SPARE_ALTITUDE_KM, _SPARE_ZENITH_DEG, _SPARE_WHEEL, _SPARE_SEPARATION = 0.3, 0.05, 1.05, 1.01
_SPARE_AZIMUTH_DEG, _SPARE_DV = 3.0, 1.03
_SPARE_FOR_J2_M = 1500.0  # the search flies Kepler's orbits, and a held formation flies real ones


@dataclass(frozen=True)
class Pool:
    """The candidates that keep to the limits. The leader is the first."""

    lengths: Array  # (candidate, 5)
    t_s: Array
    states: Array  # (time, candidate, 6)
    kernels: Array  # (sunlit time, candidate, 3)
    azimuths: Array  # (sunlit time, candidate)


@dataclass(frozen=True)
class Space:
    scenario: Scenario
    family: str
    limits: Limits

    @cached_property
    def orbits(self) -> Figures | Pendulums:
        budget = self.limits.max_dv_per_year_m_s
        is_costed = budget is not None and self.family != "free-ellipse"
        if is_costed or self.family in ("pendulum", "string-of-pearls"):
            return Pendulums(self.scenario, self.family, self._widest_m, budget or 0.0)
        return Figures(self.scenario, self.family, self._widest_m)

    @property
    def reach_m(self) -> Array:
        return self.orbits.reach_m

    @property
    def widest_gap(self) -> float:
        """In radians. A limit of a whole turn is none."""
        limit_deg = self.limits.max_azimuth_gap_deg
        return float(np.radians(limit_deg - _SPARE_AZIMUTH_DEG if limit_deg < 360 else 720))

    @property
    def _widest_m(self) -> Array:
        a_m, limits = self.scenario.leader.a_m, self.limits
        zenith = np.radians(limits.max_view_zenith_deg)
        arc_m = a_m * float(arc_from_spot(zenith, a_m))
        band_m = min(1e3 * (limits.max_altitude_km - limits.min_altitude_km) / 2, arc_m / 2)
        return np.asarray(1.05 * np.array([band_m, band_m, arc_m, arc_m, arc_m]))

    @property
    def clearance_m(self) -> float:
        is_held = self.limits.max_dv_per_year_m_s is not None
        return 1e3 * self.limits.min_separation_km * _SPARE_SEPARATION + _SPARE_FOR_J2_M * is_held

    def track(self, lengths: Array) -> Track:
        """One orbit of these candidates, after the leader."""
        t_s = np.linspace(0, self.scenario.leader.period_s, SAMPLES + 1)
        states = self.orbits.states(np.vstack([np.zeros(5), lengths]))
        return Track(self.scenario, t_s, propagate(states, t_s))

    def pool(self, lengths: Array) -> Pool:
        """Keeps the order of `lengths`."""
        lengths = np.clip(lengths, -self.reach_m, self.reach_m)
        track = self.track(lengths)
        kept = np.min(list(self.margins(track).values()), axis=(0, 1)) >= 0
        kernels, azimuths = sunlit_looks(track)
        lengths = np.vstack([np.zeros(5), lengths])
        return Pool(
            lengths[kept], track.t_s, track.states[:, kept], kernels[:, kept], azimuths[:, kept]
        )

    def margins(self, track: Track) -> dict[str, Array]:
        """The share of each limit left unused, as (time, satellite). Negative is a breach."""
        limits, looks, (sag_m, rise_m) = self.limits, track.looks, self._off_kepler_m
        lowest_km = (track.altitude_m - sag_m) / 1e3 - _SPARE_ALTITUDE_KM
        highest_km = (track.altitude_m + rise_m) / 1e3 + _SPARE_ALTITUDE_KM
        zenith = looks.view_zenith + sag_m * np.sin(looks.view_zenith) / looks.range_m
        zenith_deg = np.degrees(zenith) + _SPARE_ZENITH_DEG
        shares = self._wheel_shares(track)
        margins = {
            "--min-altitude": lowest_km / limits.min_altitude_km - 1,
            "--max-altitude": 1 - highest_km / limits.max_altitude_km,
            "--max-view-zenith": 1 - zenith_deg / limits.max_view_zenith_deg,
            "--max-wheel-share": 1 - shares * _SPARE_WHEEL / limits.max_wheel_share,
        }
        if limits.max_dv_per_year_m_s is not None and shares.shape[1] > 1:
            leader, followers = from_state(track.states[0, 0]), from_state(track.states[0, 1:])
            spent = _SPARE_DV * self._prices.of(leader, followers) / limits.max_dv_per_year_m_s
            margins["--max-dv-per-year"] = np.broadcast_to(1 - np.append(0, spent), shares.shape)
        return margins

    @cached_property
    def _off_kepler_m(self) -> tuple[float, float]:
        """How far below and above Kepler's orbit J2 takes a formation that is to be held."""
        if self.limits.max_dv_per_year_m_s is None:
            return 0.0, 0.0
        leader = to_state(self.scenario.leader.elements)
        real = mean_orbits(leader[None], true_pole(self.scenario)).path[:, 0]
        ideal = propagate(leader, np.arange(len(real)) / len(real) * self.scenario.leader.period_s)
        above_m = np.linalg.norm(real[:, :3], axis=1) - np.linalg.norm(ideal[:, :3], axis=1)
        return -above_m.min(), above_m.max()

    @cached_property
    def _prices(self) -> Prices:
        crafts = {one.spacecraft.model_dump_json(): one.spacecraft for one in self._vehicles[1:]}
        node_rad = Pendulums(self.scenario, "pendulum", self._widest_m, 0.0).node_reach
        return Prices(self.scenario, list(crafts.values()), node_rad, self._widest_m[2])

    def _wheel_shares(self, track: Track) -> Array:
        """Any follower may be given any candidate, so each must suit them all."""
        turning, (leader, *followers) = turnings(track)[0], self._vehicles
        shares: Array = np.max([wheel_shares(one, turning) for one in followers], axis=0)
        shares[:, 0] = wheel_shares(leader, turning)[:, 0]
        return shares

    @cached_property
    def _vehicles(self) -> list[Vehicle]:
        """The leader's, and then each kind that a follower has."""
        leader, *followers = self.scenario.vehicles
        return [leader, *{one.model_dump_json(): one for one in followers}.values()]


def sunlit_looks(track: Track) -> tuple[Array, Array]:
    """The kernels and the azimuths, as in a `Pool`. An orbit's last sample repeats its first."""
    looks = Sampling.of(track.looks, track.sun)[np.flatnonzero(track.sunlit[:-1, 0])]
    return looks.kernel_matrix, slanted_azimuths(looks)
