"""Turns what a user names (a file, a scenario, or an orbit such as 600km,sso) into satellites."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from ground.planning.limits import MAX_DAYS, MAX_SATELLITE_DAYS, at_most
from ground.planning.orbit_design import design_orbit, parse_local_time
from ground.planning.scenario_orbits import scenario_orbits
from ground.planning.walker import parse_pattern
from ground.planning.windows import Span
from sim.astro.files.mean_elements import STALE_DAYS
from sim.astro.files.orbit import Orbit
from sim.astro.files.reader import named, read_orbits
from sim.astro.timescales import DAY_S, elapsed_s, format_utc
from sim.errors import InputError
from sim.scenario import Scenario, load_scenario, scenario_warnings
from sim.text import one_line

DEFAULT_EPOCH: datetime = Scenario.model_fields["epoch"].default

_USUAL_LOCAL_TIME = "22:30"  # southward at 10:30, as Terra flies
_TYPED = re.compile(
    r"(?P<altitude>-?\d+\.?\d*)km,(?:sso|(?P<inclination>-?\d+\.?\d*)(?:°|deg)?)"
    r"(?P<walker>:\d+/\d+/\d+)?(?:,(?P<time>[^,]+))?"
)


@dataclass(frozen=True)
class Cluster:
    name: str
    model: str
    orbits: Sequence[Orbit]
    notes: Sequence[str] = ()  # doubts that hold over any span
    ut1_minus_utc_s: float = 0.0


def load_clusters(
    sources: Sequence[str],
    start: datetime | None = None,
    plant: str | None = None,
    satellites: Sequence[str] = (),
) -> tuple[list[Cluster], datetime]:
    """One cluster for each source, and the start: the latest epoch, unless one is given."""
    stored = {text: _load(text, plant, start) for text in sources if not _is_typed(text)}
    epoch = start or _latest_epoch(stored.values())
    clusters = [stored.get(text) or _typed(text, epoch) for text in dict.fromkeys(sources)]
    clusters = _only(clusters, satellites) if satellites else clusters
    return clusters, start or _latest_epoch(clusters)


def all_orbits(clusters: Iterable[Cluster]) -> list[Orbit]:
    return [orbit for cluster in clusters for orbit in cluster.orbits]


def fit_span(
    clusters: Sequence[Cluster], start: datetime, duration_s: float | None, default_s: float
) -> Span:
    """The span asked for, or else the default one, cut to where an ephemeris ends."""
    orbits = all_orbits(clusters)
    if duration_s is None:
        duration_s = min([default_s, *(elapsed_s(start, o.end) for o in orbits if o.end)])
        if duration_s < 1:
            raise InputError(f"the ephemeris holds nothing after {format_utc(start)}")
    if not 1 <= duration_s <= MAX_DAYS * DAY_S:
        raise InputError(
            f"the span must be from a second to {MAX_DAYS} days, not {duration_s / DAY_S:g} days"
        )
    work = len(orbits) * duration_s / DAY_S
    at_most("satellite-days", work, MAX_SATELLITE_DAYS, "shorten the span, or choose with --sat")
    return Span(start, duration_s)


def doubts(clusters: Sequence[Cluster], span: Span) -> list[str]:
    found = [note for cluster in clusters for note in cluster.notes]
    found += [text for orbit in all_orbits(clusters) for text in orbit.warnings(*span)]
    return list(dict.fromkeys(found))


def _is_typed(text: str) -> bool:
    return bool(re.match(r"\s*-?[\d.]+\s*(km\s*(,|$)|,)", text, re.I)) and not Path(text).exists()


def _latest_epoch(clusters: Iterable[Cluster]) -> datetime:
    return max((orbit.epoch for orbit in all_orbits(clusters)), default=DEFAULT_EPOCH)


def _load(text: str, plant: str | None, start: datetime | None) -> Cluster:
    path = Path(text)
    name = one_line(path.stem)
    if path.is_dir() and (files := sorted(path.glob("*.oem"))):
        return Cluster(name, "ephemeris", [orbit for file in files for orbit in read_orbits(file)])
    if path.suffix.lower() == ".toml" or path.is_dir() or not (path.suffix or path.exists()):
        scenario = load_scenario(text, plant=None if plant == "j2" else plant)
        model = "j2" if plant == "j2" else scenario.plant
        orbits, notes = scenario_orbits(scenario, model), scenario_warnings(scenario)
        return Cluster(one_line(scenario.name), model, orbits, notes, scenario.ut1_minus_utc_s)
    orbits = read_orbits(path)
    return Cluster(name, "ephemeris", orbits) if orbits[0].end else _elements(name, orbits, start)


def _elements(name: str, sets: Sequence[Orbit], start: datetime | None) -> Cluster:
    """Of a satellite's several sets, takes the one nearest the start, or else the newest."""
    now, newest = datetime.now(UTC), max(orbit.epoch for orbit in sets)
    best: dict[str, Orbit] = {}
    for orbit in sets:
        key = orbit.identifier or orbit.name
        best[key] = min(best.get(key, orbit), orbit, key=lambda o: abs(o.epoch - (start or newest)))
    notes = []
    if len(best) < len(sets):
        which = "the one nearest the start" if start else "the newest"
        notes.append(f"{name}: a satellite has several sets of elements; {which} is used")
    if start is None and (now - newest).days > STALE_DAYS:
        notes.append(
            f"{name}: the elements are stale today, and this plan starts at their epoch, "
            f"{format_utc(newest)}; to look ahead, get fresh ones"
        )
    return Cluster(name, "sgp4", list(best.values()), notes)


def _only(clusters: Sequence[Cluster], satellites: Sequence[str]) -> list[Cluster]:
    chosen = {id(orbit) for name in satellites for orbit in named(all_orbits(clusters), name)}
    kept = (replace(c, orbits=[o for o in c.orbits if id(o) in chosen]) for c in clusters)
    return [cluster for cluster in kept if cluster.orbits]


def _typed(text: str, epoch: datetime) -> Cluster:
    """ALTITUDEkm,PLANE[,HH:MM], where the plane is an inclination, sso, or a Walker pattern."""
    if not (found := _TYPED.fullmatch("".join(text.lower().split()))):
        raise InputError(f"{text!r} is not an orbit; write it like 600km,53 or 600km,sso,10:30")
    notes = []
    if not (local_time := found["time"]) and not found["inclination"]:
        local_time = _USUAL_LOCAL_TIME
        notes.append(f"{text}: no local time is given, so the ascending node is at {local_time}")
    orbit = design_orbit(
        epoch,
        altitude_km=float(found["altitude"]),
        inclination_deg=float(found["inclination"]) if found["inclination"] else None,
        sun_synchronous=not found["inclination"],
        local_time_h=parse_local_time(local_time) if local_time else None,
    )
    if found["walker"]:
        pattern = parse_pattern(f"{math.degrees(orbit.inclination_rad):f}{found['walker']}")
        return Cluster(text, "j2", pattern.orbits(orbit), notes)
    return Cluster(text, "j2", [replace(orbit, name=text)], notes)
