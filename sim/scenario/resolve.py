"""Gives every orbit its own elements, so that a scenario no longer needs any other file."""

import os
from datetime import datetime
from math import degrees
from pathlib import Path
from typing import Any

import numpy as np

from sim.arrays import Array
from sim.astro.elements import from_state
from sim.tables.leader import Orbit
from sim.tables.model import Scenario, utc_epoch
from sim.tables.section import BadKey, KeyPath


def resolve_orbits(scenario: Scenario, folder: Path) -> Scenario:
    """Reads each `orbit_file`, relative to `folder`, at the scenario's epoch."""
    table = scenario.model_dump()
    doubts: list[str] = []
    if name := scenario.leader.orbit_file:
        given = scenario.epoch if "epoch" in scenario.model_fields_set else None
        table["epoch"], table["leader"] = _read(folder, name, given, ("leader",), doubts)
    if scenario.formation.kind == "elements":
        for index, orbit in enumerate(scenario.formation.satellite):
            path = ("formation", "satellite", index)
            table["formation"]["satellite"][index] = (
                _read(folder, orbit.orbit_file, table["epoch"], path, doubts)[1]
                if orbit.orbit_file
                else _like_leader(orbit, table["leader"])
            )
    resolved = Scenario.model_validate(table)
    resolved._file_warnings = tuple(doubts)
    return resolved


def orbit_table(state: Array) -> dict[str, float]:
    """The keys of [leader] that describe a GCRF state."""
    a_m, e, *angles = map(float, from_state(state))
    names = "inclination_deg", "raan_deg", "argp_deg", "true_anomaly_deg"
    return {"a_km": a_m / 1e3, "e": e} | dict(zip(names, map(degrees, angles), strict=True))


def _like_leader(orbit: Orbit, leader: dict[str, Any]) -> dict[str, Any]:
    """A follower has the leader's size and plane, unless it gives its own."""
    given = orbit.model_dump(exclude_unset=True)
    shared = {"inclination_deg", "raan_deg"}
    if not given.keys() & {"altitude_km", "a_km"}:
        shared |= {"altitude_km", "a_km"}
    return {key: leader[key] for key in shared & leader.keys()} | given


def _read(
    folder: Path, name: str, epoch: datetime | None, path: KeyPath, doubts: list[str]
) -> tuple[datetime, dict[str, float]]:
    from sim.astro.files.reader import read_orbit

    try:
        orbit = read_orbit(folder / os.path.expanduser(name))
        epoch = epoch or utc_epoch(orbit.epoch)
        position, velocity = orbit.states(epoch, np.zeros(1))
    except ValueError as error:
        raise BadKey((*path, "orbit_file"), str(error)) from None
    doubts += orbit.warnings(epoch)
    return epoch, orbit_table(np.concatenate([position[0], velocity[0]]))
