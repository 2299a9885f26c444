"""Orbits that a follower might take, each judged alone against the limits.

A candidate is five lengths: its radial swing (two), its place along the track, and its
cross-track swing (two). See sim/astro/figure.py. A family allows only some of them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flight.constants import EARTH_RADIUS
from ground.design.sampling import Sampling
from ground.design.settings import Limits
from ground.design.track import Track
from ground.design.wheels import turnings, wheel_shares
from sim.arrays import Array
from sim.astro.elements import propagate, to_state
from sim.astro.figure import Figure, make_figure, orbit_states
from sim.scenario import Scenario
from sim.tables.vehicle import Vehicle

SAMPLES = 96  # of one orbit
# A peak can fall between two samples, so each limit is kept by a little more than asked.
_SPARE_ALTITUDE_KM, _SPARE_ZENITH_DEG, _SPARE_WHEEL, _SPARE_SEPARATION = 0.3, 0.05, 1.05, 1.01


@dataclass(frozen=True)
class Pool:
    """The candidates that keep to the limits. The leader is the first."""

    lengths: Array  # (candidate, 5)
    t_s: Array
    states: Array  # (time, candidate, 6)
    kernels: Array  # (sunlit time, candidate, 3)


@dataclass(frozen=True)
class Space:
    scenario: Scenario
    family: str
    limits: Limits

    @property
    def reach_m(self) -> Array:
        """No length beyond these can keep to the limits."""
        a_m, limits = self.scenario.leader.a_m, self.limits
        zenith = np.radians(limits.max_view_zenith_deg)
        arc_m = a_m * (zenith - np.arcsin(EARTH_RADIUS / a_m * np.sin(zenith)))
        band_m = min(1e3 * (limits.max_altitude_km - limits.min_altitude_km) / 2, arc_m / 2)
        return np.asarray(1.05 * np.array([band_m, band_m, arc_m, arc_m, arc_m]))

    @property
    def clearance_m(self) -> float:
        return 1e3 * self.limits.min_separation_km * _SPARE_SEPARATION

    def figure(self, lengths: Array) -> Figure:
        radial, cross = lengths[:, 0] + 1j * lengths[:, 1], lengths[:, 3] + 1j * lengths[:, 4]
        if self.family == "free-ellipse":
            return make_figure(radial, 0, cross.real * np.exp(1j * np.angle(radial)))
        if self.family == "cross-track-scan":
            return make_figure(0, lengths[:, 2], cross)
        if self.family == "string-of-pearls":
            return make_figure(0, lengths[:, 2], 0)
        return make_figure(radial, lengths[:, 2], cross)

    def initial_states(self, lengths: Array) -> Array:
        return orbit_states(self.figure(lengths), to_state(self.scenario.leader.elements))

    def track(self, lengths: Array) -> Track:
        """One orbit of these candidates, after the leader."""
        t_s = np.linspace(0, self.scenario.leader.period_s, SAMPLES + 1)
        states = self.initial_states(np.vstack([np.zeros(5), lengths]))
        return Track(self.scenario, t_s, propagate(states, t_s))

    def pool(self, lengths: Array) -> Pool:
        """Keeps the order of `lengths`."""
        lengths = np.clip(lengths, -self.reach_m, self.reach_m)
        track = self.track(lengths)
        kept = np.min(list(self.margins(track).values()), axis=(0, 1)) >= 0
        kernels = sunlit_kernels(track)
        lengths = np.vstack([np.zeros(5), lengths])
        return Pool(lengths[kept], track.t_s, track.states[:, kept], kernels[:, kept])

    def margins(self, track: Track) -> dict[str, Array]:
        """The share of each limit left unused, as (time, satellite). Negative is a breach."""
        limits, altitude_km = self.limits, track.altitude_m / 1e3
        zenith_deg = np.degrees(track.looks.view_zenith) + _SPARE_ZENITH_DEG
        shares = self._wheel_shares(track)
        return {
            "--min-altitude": (altitude_km - _SPARE_ALTITUDE_KM) / limits.min_altitude_km - 1,
            "--max-altitude": 1 - (altitude_km + _SPARE_ALTITUDE_KM) / limits.max_altitude_km,
            "--max-view-zenith": 1 - zenith_deg / limits.max_view_zenith_deg,
            "--max-wheel-share": 1 - shares * _SPARE_WHEEL / limits.max_wheel_share,
        }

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


def sunlit_kernels(track: Track) -> Array:
    """(sunlit time, satellite, 3) over one orbit, whose last sample repeats its first."""
    return Sampling.of(track.looks, track.sun).kernel_matrix[:-1][track.sunlit[:-1, 0]]
