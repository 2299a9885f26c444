"""Turns what a user names (a file, a scenario, or an orbit such as 600km,sso) into satellites."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from ground.planning.limits import MAX_DAYS, MAX_SATELLITE_DAYS, at_most, within
from ground.planning.orbit_design import design_orbit, parse_local_time
from ground.planning.scenario_orbits import scenario_orbits
from ground.planning.walker import parse_pattern
from ground.planning.windows import Span
from sim.errors import InputError
from sim.orbit.files import Orbit, read_orbits
from sim.orbit.files.fields import located, printable
from sim.orbit.files.reader import named
from sim.orbit.timescales import DAY_S, elapsed_s, format_utc
from sim.scenario import Scenario, load_scenario, scenario_warnings

DEFAULT_EPOCH: datetime = Scenario.model_fields["epoch"].default

_TYPED = re.compile(r"(-?\d+\.?\d*)km,([^,]+)(?:,([^,]+))?")


@dataclass(frozen=True)
class Cluster:
    name: str
    model: str
    orbits: Sequence[Orbit]
    notes: list[str] = field(default_factory=list)  # doubts that hold over any span


def load_clusters(
    sources: Sequence[str],
    start: datetime | None = None,
    plant: str | None = None,
    satellites: Sequence[str] = (),
) -> tuple[list[Cluster], datetime]:
    """One cluster for each source, and the start: the latest epoch, unless one is given."""
    stored = {text: _load(text, plant) for text in sources if not _is_typed(text)}
    if satellites:
        stored = {text: _only(cluster, satellites) for text, cluster in stored.items()}
    epochs = [orbit.epoch for cluster in stored.values() for orbit in cluster.orbits]
    start = start or max(epochs, default=DEFAULT_EPOCH)
    return [stored.get(text) or _only(_typed(text, start), satellites) for text in sources], start


def fit_span(
    clusters: Sequence[Cluster], start: datetime, duration_s: float | None, default_s: float
) -> Span:
    """The span asked for, or else the default one, cut to where an ephemeris ends."""
    orbits = [orbit for cluster in clusters for orbit in cluster.orbits]
    if duration_s is None:
        duration_s = min([default_s, *(elapsed_s(start, o.end) for o in orbits if o.end)])
        if duration_s < 1:
            raise InputError(f"the ephemeris holds nothing after {format_utc(start)}")
    within("the span in days", duration_s / DAY_S, 1 / DAY_S, MAX_DAYS)
    work = len(orbits) * duration_s / DAY_S
    at_most("satellite-days", work, MAX_SATELLITE_DAYS, "shorten the span, or choose with --sat")
    return Span(start, duration_s)


def doubts(clusters: Sequence[Cluster], span: Span) -> list[str]:
    found = [note for cluster in clusters for note in cluster.notes]
    found += [text for c in clusters for orbit in c.orbits for text in orbit.warnings(*span)]
    return list(dict.fromkeys(found))


def _is_typed(text: str) -> bool:
    return bool(re.match(r"\s*-?[\d.]+\s*(km\s*(,|$)|,)", text, re.I)) and not Path(text).exists()


def _load(text: str, plant: str | None) -> Cluster:
    path = Path(text)
    name = printable(path.stem)
    if path.is_dir() and (files := sorted(path.glob("*.oem"))):
        return Cluster(name, "ephemeris", [orbit for file in files for orbit in read_orbits(file)])
    if path.suffix.lower() == ".toml" or not (path.suffix or path.is_file()):
        scenario = load_scenario(text, plant=None if plant == "j2" else plant)
        model = "j2" if plant == "j2" else scenario.plant
        return Cluster(
            printable(scenario.name),
            model,
            scenario_orbits(scenario, model),
            scenario_warnings(scenario),
        )
    orbits = read_orbits(path)
    return Cluster(name, "ephemeris" if orbits[0].end else "sgp4", orbits)


def _only(cluster: Cluster, satellites: Sequence[str]) -> Cluster:
    with located(cluster.name):
        chosen = [orbit for name in satellites for orbit in named(cluster.orbits, name)]
    return replace(cluster, orbits=chosen or cluster.orbits)


def _typed(text: str, epoch: datetime) -> Cluster:
    """ALTITUDEkm,PLANE[,HH:MM], where the plane is an inclination, sso, or a Walker pattern."""
    found = _TYPED.fullmatch("".join(text.lower().split()))
    degrees = re.fullmatch(r"(-?\d+\.?\d*)(?:°|deg)?", found[2]) if found else None
    if not found or not (degrees or found[2] == "sso" or "/" in found[2]):
        raise InputError(f"{text!r} is not an orbit; write it like 600km,53 or 600km,sso,10:30")
    pattern = parse_pattern(found[2]) if "/" in found[2] else None
    orbit = design_orbit(
        epoch,
        altitude_km=float(found[1]),
        inclination_deg=pattern.inclination_deg
        if pattern
        else float(degrees[1])
        if degrees
        else None,
        sun_synchronous=found[2] == "sso",
        local_time_h=parse_local_time(found[3]) if found[3] else None,
    )
    return Cluster(text, "j2", pattern.orbits(orbit) if pattern else [replace(orbit, name=text)])
