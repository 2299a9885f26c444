"""Which of many orbits are meant: by name, by epoch, and told apart where names are shared."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, cast

from sim.astro.files.orbit import Orbit
from sim.errors import InputError
from sim.text import Warn

_PLACEHOLDERS = ("", "99999")  # what sets carry before launch, whichever satellite they are for


def named(orbits: Sequence[Orbit], name: str) -> list[Orbit]:
    """The orbits with that name or identifier, in any letter case. There is at least one."""
    wanted = _key(name)
    found = [
        orbit
        for orbit, label in zip(orbits, _labels(orbits), strict=True)
        if wanted in map(_key, {orbit.name, orbit.identifier, label})
    ]
    if not found:
        raise InputError(f"no satellite is called {name!r}; there are {listed(orbits)}")
    return found


def one_each(orbits: Sequence[Orbit], start: datetime | None, warn: Warn) -> list[Orbit]:
    """Of a satellite's several sets, the one nearest the start, or else the newest."""
    when = start or max(orbit.epoch for orbit in orbits)
    best: dict[object, Orbit] = {}
    at_once: dict[object, dict[Orbit, int]] = defaultdict(dict)
    for orbit in orbits:
        key: object = orbit if orbit.end else _number(orbit)
        if not key:  # only a name to go by, and two sets for one instant are two satellites
            twins = at_once[orbit.name, orbit.identifier, orbit.epoch]
            key = orbit.name, orbit.identifier, twins.setdefault(orbit, len(twins))
        best[key] = min(best.get(key, orbit), orbit, key=lambda one: abs(one.epoch - when))
    if len(best) < len(orbits):
        which = "the one nearest the start" if start else "the newest"
        warn(f"a satellite has several sets of elements; {which} is used")
    return list(best.values())


def told_apart(orbits: Sequence[Orbit]) -> list[Orbit]:
    """Every orbit is a dataclass, and gets a name of its own."""
    return [
        orbit if label == orbit.name else replace(cast(Any, orbit), name=label)
        for orbit, label in zip(orbits, _labels(orbits), strict=True)
    ]


def listed(orbits: Sequence[Orbit]) -> str:
    return ", ".join(_labels(orbits)[:9]) + (", ..." if len(orbits) > 9 else "")


def _labels(orbits: Sequence[Orbit]) -> list[str]:
    """A shared name gains the identifier or, if that is shared too, a count."""
    names = Counter(orbit.name for orbit in orbits)
    pairs = Counter((orbit.name, orbit.identifier) for orbit in orbits)
    seen: Counter[str] = Counter()
    labels = []
    for orbit in orbits:
        seen[orbit.name] += 1
        if names[orbit.name] == 1:
            labels.append(orbit.name)
        elif orbit.identifier and pairs[orbit.name, orbit.identifier] == 1:
            labels.append(f"{orbit.name} ({orbit.identifier})")
        else:
            labels.append(f"{orbit.name} #{seen[orbit.name]}")
    return labels


def _number(orbit: Orbit) -> str:
    """The catalogue number, if it has a real one."""
    number = orbit.identifier.lstrip("0")
    return number if number.isdigit() and number not in _PLACEHOLDERS else ""


def _key(name: str) -> str:
    return " ".join(name.casefold().split()).lstrip("0") or name
