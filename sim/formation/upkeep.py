"""What each follower pays to stay in its place about the real Earth, and how long it lasts unaided.

Maintenance spends nothing on an error that the tolerance allows. So a cause is paid for in the
first year only if it would use up the tolerance within that year.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import Array, Mask
from sim.astro.elements import mean_motion
from sim.astro.figure import Phasors
from sim.astro.mean import j2_rates, match_mean_axes, mean_orbits
from sim.astro.timescales import DAY_S
from sim.formation.pendulum import true_pole
from sim.formation.states import initial_states
from sim.formation.surfaces import YEAR_S, Surfaces, over_the_year, surface_pushes
from sim.formation.tolerance import OVERSHOOT, SMALL_SHARE, room_left, tolerance_of
from sim.formation.wander import FIRST_YEAR, TIMES_S, Wander
from sim.tables.model import Scenario
from sim.tables.spacecraft import Spacecraft

_USABLE = 0.85  # of the room, since this theory leaves out the smaller forces


Shape = tuple[Phasors, Array | float]  # an eccentricity vector and an inclination


class Upkeep(NamedTuple):
    sat: int
    dv_per_year_m_s: float  # in the first year, from the nominal formation
    long_run_dv_per_year_m_s: float  # once every error that grows has used up the tolerance
    days_unaided: float | None  # until its view is off by the tolerance; None: over ten years
    cause: str  # of the largest cost
    leader_error_deg: float  # what the leader's own changing orbit does to the view in that year


class _Cost(NamedTuple):
    """Of one cause, with an entry for each follower."""

    first_year_m_s: Array
    long_run_m_s: Array
    phrases: list[str]


def upkeep(scenario: Scenario) -> list[Upkeep]:
    """One for each follower, whatever the scenario's plant."""
    if scenario.satellite_count == 1:
        return []
    states = initial_states(scenario.model_copy(update={"plant": "perturbed"}))
    if scenario.formation.kind != "elements":  # as the perturbed plant starts them
        states = match_mean_axes(states, true_pole(scenario))
    crafts = [scenario.spacecraft] * len(states)
    for own in scenario.satellite:
        crafts[own.sat] = scenario.vehicle(own.sat).spacecraft
    return upkeep_of(scenario, states, crafts)


def upkeep_of(scenario: Scenario, states: Array, crafts: list[Spacecraft]) -> list[Upkeep]:
    """For any (satellites, 6) states at the scenario's epoch, the leader's first."""
    pole, tolerance_deg = true_pole(scenario), tolerance_of(scenario)
    wander = Wander(scenario, mean_orbits(states, pole), pole)
    surfaces = surface_pushes(scenario, wander.orbits, crafts, pole)
    budget = _Budget(wander, surfaces, tolerance_deg)
    costs = [budget.surfaces(), budget.period(), budget.planes(), budget.perigee(), budget.sun()]
    first_year, long_run = (np.array([cost[k] for cost in costs]) for k in (0, 1))
    largest = np.argmax(first_year + 1e-9 * long_run, axis=0)
    errors_deg = wander.view_errors_deg(budget.all_drifts()).max(axis=-1)
    return [
        Upkeep(
            sat=k + 1,
            dv_per_year_m_s=float(first_year[:, k].sum()),
            long_run_dv_per_year_m_s=float(long_run[:, k].sum()),
            days_unaided=_days_until(errors_deg[k], tolerance_deg),
            cause=costs[largest[k]].phrases[k],
            leader_error_deg=float(budget.leader_error_deg[k]),
        )
        for k in range(len(states) - 1)
    ]


def turning_costs(a_m: Array | float, leader: Shape, followers: Shape) -> tuple[Array, Array]:
    """The Δv a year that keeps their planes, and their perigees, turning with the leader's."""
    (own_e, own_tilt), (e, tilt) = leader, followers
    node_rate, perigee_rate, _ = j2_rates(a_m, np.abs(own_e), own_tilt)
    node_gain = j2_rates(a_m, np.abs(e), tilt)[0] - node_rate
    per_rate = YEAR_S * mean_motion(a_m) * a_m
    planes = per_rate * np.abs(node_gain * np.sin(tilt))
    return planes, per_rate * np.abs((e - own_e) * perigee_rate) / 2


class _Budget:
    """Each cause's drift, and the cost of stopping it."""

    def __init__(self, wander: Wander, surfaces: Surfaces, tolerance_deg: float) -> None:
        self._wander, self._push = wander, surfaces.push_m_s2
        self._a_m = wander.orbits.a_m[0]
        self._speed = self._a_m * mean_motion(self._a_m)
        _, self._along, self._across = surfaces.burn_factors[1:].T
        _, inclination, eccentricity, _ = wander.orbits
        self._node_cost, self._perigee_cost = turning_costs(
            self._a_m, (eccentricity[:1], inclination[:1]), (eccentricity[1:], inclination[1:])
        )
        self._shared = wander.by_leader(self._push)
        self.leader_error_deg = wander.view_errors_deg(self._shared[:FIRST_YEAR]).max(axis=(1, 2))
        self._allowed_deg = _room_deg(wander, self._shared, tolerance_deg)

    def all_drifts(self) -> Array:
        wander = self._wander
        along = wander.along_track() + wander.by_surfaces(self._push) + wander.by_sun_along_track()
        return along + wander.by_planes() + wander.by_sun() + wander.by_perigees() + self._shared

    def surfaces(self) -> _Cost:
        extra = self._push[:, :1] - self._push[:, 1:]
        rate = over_the_year(np.abs(extra)) * self._along
        is_due = self._outgrows(self._wander.by_surfaces(self._push))
        phrases = [
            f"air and sunlight slow it by {abs(dv):.2g} m/s a year {'more' if dv > 0 else 'less'} "
            "than the leader"
            for dv in over_the_year(extra)
        ]
        return _Cost(rate * is_due, rate, phrases)

    def period(self) -> _Cost:
        """One burn cures it."""
        wander = self._wander
        drift_m_s = self._a_m * np.abs(wander.track_gain)
        once = drift_m_s / 3 * self._along * self._outgrows(wander.along_track())
        phrases = [
            f"its period differs from the leader's, so it drifts {km:.3g} km a day along the track"
            for km in drift_m_s * DAY_S / 1e3
        ]
        return _Cost(once, 0 * once, phrases)

    def planes(self) -> _Cost:
        """Take the leader's inclination once, if the view allows; or push the node for ever."""
        wander, inclination = self._wander, self._wander.orbits.inclination_rad
        apart = np.abs(inclination[1:] - inclination[0])
        once = self._speed * apart * self._across
        rate = self._node_cost * self._across * self._outgrows(wander.untilted())
        phrases = [
            f"its inclination differs from the leader's by {deg:.2g}°, so J2 turns their planes "
            "apart"
            for deg in np.degrees(apart)
        ]
        is_due = self._outgrows(wander.by_planes())
        return _Cost(np.where(rate > 0, rate, once) * is_due, rate, phrases)

    def perigee(self) -> _Cost:
        wander, eccentricity = self._wander, self._wander.orbits.eccentricity
        apart, drift = np.abs(eccentricity[1:] - eccentricity[0]), wander.by_perigees()
        rate = self._perigee_cost * self._along
        phrases = [
            f"it swings {km:.3g} km above and below the leader, and J2 turns its perigee"
            for km in apart * self._a_m / 1e3
        ]
        return _Cost(rate * self._outgrows(drift), rate * self._ever_outgrows(drift), phrases)

    def sun(self) -> _Cost:
        """To stop the node, all of the inclination that the Sun has added must be taken off."""
        wander, drift = self._wander, self._wander.by_sun()
        tilt = np.abs(wander.sun_tilts[:FIRST_YEAR]).max(axis=0)
        rate = self._speed * np.abs(wander.sun_tilts).max(axis=0) / (TIMES_S[-1] / YEAR_S)
        phrases = [
            f"the Sun tilts its orbit by {deg:.2g}° a year against the leader's, so J2 turns their "
            "planes apart"
            for deg in np.degrees(tilt)
        ]
        return _Cost(
            self._speed * tilt * self._across * self._outgrows(drift),
            rate * self._across * self._ever_outgrows(drift),
            phrases,
        )

    def _outgrows(self, drift: Array) -> Mask:
        return self._ever_outgrows(drift[:FIRST_YEAR])

    def _ever_outgrows(self, drift: Array) -> Mask:
        """Whether it uses up the room that the leader's own changes leave."""
        return np.asarray(
            (self._wander.view_errors_deg(drift) > self._allowed_deg).any(axis=(1, 2))
        )


def _room_deg(wander: Wander, shared: Array, tolerance_deg: float) -> Array:
    """What maintenance leaves of the tolerance for a slow drift, at each place on the orbit."""
    room_deg = room_left(tolerance_deg, wander.view_errors_deg(wander.lowest(shared)))
    taken = wander.view_errors_deg(wander.nudged_ahead()) / room_deg + 1e-30
    along_share = SMALL_SHARE * OVERSHOOT * taken / taken.max(axis=-1, keepdims=True)
    return np.asarray(_USABLE * room_deg * (1 - along_share))


def _days_until(errors_deg: Array, tolerance_deg: float) -> float | None:
    if not (over := np.flatnonzero(errors_deg > tolerance_deg)).size:
        return None
    last = slice(over[0] - 1, over[0] + 1)
    return float(np.interp(tolerance_deg, errors_deg[last], TIMES_S[last]) / DAY_S)
