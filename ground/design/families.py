"""How five lengths stand for a follower's orbit. A family uses only some of them.

They are its radial swing (two), its place along the track, and its cross-track swing (two).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ground.design.holding import turning_prices
from ground.design.track import frozen_axes
from sim.arrays import Array
from sim.astro.elements import Elements, from_state, mean_to_true, to_state, true_to_mean
from sim.astro.figure import make_figure, orbit_states
from sim.astro.vectors import in_axes
from sim.formation.pendulum import copies
from sim.scenario import Scenario

_WIDEST_NODE = np.radians(45.0)
_WORTHWHILE_M = 20e3  # a smaller swing gains nothing that is worth its Δv


@dataclass(frozen=True)
class Figures:
    """Swings about the leader, as in sim/astro/figure.py."""

    scenario: Scenario
    name: str
    reach_m: Array  # no length beyond these can keep to the limits

    def states(self, lengths: Array) -> Array:
        radial, cross = lengths[:, 0] + 1j * lengths[:, 1], lengths[:, 3] + 1j * lengths[:, 4]
        if self.name == "free-ellipse":
            figure = make_figure(radial, 0, cross.real * np.exp(1j * np.angle(radial)))
        else:
            figure = make_figure(radial * (self.name == "general"), lengths[:, 2], cross)
        return orbit_states(figure, to_state(self.scenario.leader.elements))


@dataclass(frozen=True)
class Pendulums:
    """Copies of the leader's orbit, with as much eccentricity and tilt as the budget buys.

    The cross-track lengths are the swings from the node, which is free, and from the inclination.
    """

    scenario: Scenario
    name: str
    widest_m: Array
    budget_m_s: float

    @cached_property
    def reach_m(self) -> Array:
        radial_m, _, along_m, _, tilt_m = self.widest_m
        radial_m, tilt_m = np.minimum([radial_m, tilt_m], self._affordable_m)
        return np.array([radial_m, radial_m, along_m, self._per_node_m * self.node_reach, tilt_m])

    @property
    def node_reach(self) -> float:
        return float(min(self.widest_m[3] / self._per_node_m, _WIDEST_NODE))

    @property
    def is_pure(self) -> bool:
        return not self._used[[0, 4]].any()

    def node_and_along(self, lengths: Array) -> tuple[Array, Array]:
        return self._used[3] * lengths[:, 3] / self._per_node_m, lengths[:, 2]

    def states(self, lengths: Array, under_j2: bool = False) -> Array:
        leader, axes = to_state(self.scenario.leader.elements), frozen_axes(self.scenario)
        states = copies(leader, axes[:, 2], *self.node_and_along(lengths), under_j2)
        if self.is_pure:
            return states
        a_m, e, inclination, node, perigee, anomaly = from_state(in_axes(states, axes))
        extra = self._used * lengths / self.scenario.leader.a_m
        latitude = perigee + true_to_mean(anomaly, e)
        vector = e * np.exp(1j * perigee) + extra[:, 0] + 1j * extra[:, 1]
        e, perigee = np.abs(vector), np.angle(vector)
        anomaly = mean_to_true(latitude - perigee, e)
        changed = Elements(a_m, e, inclination + extra[:, 4], node, perigee, anomaly)
        return in_axes(to_state(changed), axes.T)

    @cached_property
    def _leader(self) -> Elements:
        state = to_state(self.scenario.leader.elements)
        return from_state(in_axes(state, frozen_axes(self.scenario)))

    @property
    def _per_node_m(self) -> float:
        return float(self._leader.a_m * np.maximum(np.sin(self._leader.inclination_rad), 1e-3))

    @cached_property
    def _affordable_m(self) -> Array:
        """The radial swing, and the swing from the inclination, that would take all the budget."""
        leader = self._leader
        step = _WORTHWHILE_M / leader.a_m
        trials = leader._replace(
            e=leader.e + np.array([step, 0]),
            inclination_rad=leader.inclination_rad + np.array([0, step]),
        )
        return _WORTHWHILE_M * (self.budget_m_s + 1e-9) / (turning_prices(leader, trials) + 1e-6)

    @cached_property
    def _used(self) -> Array:
        may_rise, may_tilt = self._affordable_m > _WORTHWHILE_M
        may_rise &= self.name == "general"
        may_tilt &= self.name in ("general", "cross-track-scan")
        return np.array([may_rise, may_rise, 1, self.name != "string-of-pearls", may_tilt], float)
