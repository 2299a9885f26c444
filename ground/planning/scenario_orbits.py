"""A scenario's satellites as orbits, left to coast on one of the simulator's plants or under J2."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike

from ground.planning.j2_orbit import J2Orbit
from ground.planning.limits import MAX_PLANT_SATELLITE_DAYS, at_most
from sim.arrays import Array
from sim.astro.elements import propagate
from sim.astro.files.orbit import Orbit
from sim.astro.timescales import DAY_S, elapsed_s, format_utc
from sim.errors import InputError
from sim.formation.states import initial_states
from sim.orbit.truth import propagate_cluster
from sim.scenario import Scenario
from sim.text import one_line

_DAYS_WITHOUT_J2 = 2


def scenario_orbits(scenario: Scenario, model: str) -> list[Orbit]:
    """`model` is the scenario's plant, or "j2"."""
    if model == "j2":  # start as the perturbed plant does, with the mean sizes matched
        scenario = scenario.model_copy(update={"plant": "perturbed"})
    coast = _Coast(scenario)
    orbits: list[Orbit] = [
        _Member(f"{one_line(scenario.name)}/{k}", str(k), scenario.epoch, coast)
        for k in range(scenario.satellite_count)
    ]
    return (
        [J2Orbit.matching(orbit, scenario.epoch) for orbit in orbits] if model == "j2" else orbits
    )


class _Coast:
    """Flies the whole cluster once, as each satellite is asked for the same times in turn."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._initial = initial_states(scenario)
        self._t_s, self._states = np.zeros(1), self._initial[None]

    def states(self, satellite: int, t_s: Array) -> Array:
        if self.scenario.plant == "kepler":
            return propagate(self._initial[satellite], t_s)
        if not np.array_equal(t_s, self._t_s):
            self._check(t_s)
            self._t_s, self._states = t_s, propagate_cluster(self.scenario, t_s)
        return self._states[:, satellite]

    def _check(self, t_s: Array) -> None:
        plant, epoch = self.scenario.plant, format_utc(self.scenario.epoch)
        if plant == "perturbed" and t_s.min() < 0:
            raise InputError(f"the perturbed plant flies only forward from {epoch}; try --plant j2")
        flown_s = t_s.max() if plant == "perturbed" else np.ptp(t_s)
        work = len(self._initial) * flown_s / DAY_S
        at_most(
            f"satellite-days on the {plant} plant", work, MAX_PLANT_SATELLITE_DAYS, "try --plant j2"
        )


@dataclass(frozen=True)
class _Member:
    name: str
    identifier: str
    epoch: datetime
    coast: _Coast
    end: None = None

    def states(self, start: datetime, t_s: ArrayLike) -> tuple[Array, Array]:
        times = elapsed_s(self.epoch, start) + np.atleast_1d(np.asarray(t_s, dtype=float))
        states = self.coast.states(int(self.identifier), times)
        return states[:, :3], states[:, 3:]

    def warnings(self, start: datetime, duration_s: float = 0.0) -> list[str]:
        plant, since_s = self.coast.scenario.plant, elapsed_s(self.epoch, start)
        if plant == "perturbed" or max(-since_s, since_s + duration_s) <= _DAYS_WITHOUT_J2 * DAY_S:
            return []
        return [f"the {plant} plant has no J2, which turns real orbits over days; add --plant j2"]
