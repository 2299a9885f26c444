"""Two-line element sets. Fields are found by shape, not column: pasting squeezes the spaces."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from sim.astro.files.mean_elements import NOT_SGP4, MeanElements
from sim.errors import InputError, located
from sim.text import one_line

ELEMENT_LINE = re.compile(r"^[ \t]*[12][ \t]+[A-Z\d]\d{0,4}[A-Z]?[ \t].{30}", re.I | re.M)

_WIDTH = 69
_ALPHA_5 = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ"  # no I or O
_NUMBER = rf"(?P<number>[{_ALPHA_5}]\d{{4}}|\d{{1,4}})"
_SHAPES = {
    "1": re.compile(
        rf"1 {_NUMBER}[A-Z]? (?:[0-9A-Z ]{{1,8}} )?(?P<year>\d\d) ?(?P<day>\d{{1,3}}\.\d{{8}})"
        r" [-+]?\d?\.\d+ [-+]?\d{1,6}[-+ ]\d"
        r" (?P<sign>[-+]?)0?(?P<bstar>\d{5})(?P<power>[-+ ]\d) (?:(?P<model>\d) )?\d{1,5}",
        re.ASCII,
    ),
    "2": re.compile(
        rf"2 {_NUMBER} (?P<i>\d+\.\d+) (?P<raan>\d+\.\d+) (?P<e>\d{{1,7}}) (?P<argp>\d+\.\d+)"
        r" (?P<anomaly>\d+\.\d+) (?P<n>\d{1,2}\.\d{8}) ?\d{1,6}",
        re.ASCII,
    ),
}


def parse_tles(text: str) -> Iterator[MeanElements]:
    """Every set in the text. The line just above a set, if it is not part of one, names it."""
    lines = (
        (f"line {number}", line.strip())
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip()
    )
    name, name_place = "", ""
    for place, line in lines:
        if not ELEMENT_LINE.match(line):
            if name[:2] in ("1 ", "2 "):
                break
            name, name_place = one_line(line), place
            continue
        with located(place):
            first = _match(line, "1")
            next_place, next_line = next(lines, ("", ""))
            if not next_line:
                raise InputError("the second line of this TLE is missing")
        with located(next_place):
            yield _elements(name.removeprefix("0 "), first, _match(next_line, "2"))
        name = ""
    if name:
        raise InputError(
            f"{name_place}: {name[:40]!r} is neither part of a TLE nor followed by one"
        )


def _match(line: str, kind: str) -> re.Match[str]:
    line = re.sub("[−–‑]", "-", line.upper())
    for candidate in (line, line[:_WIDTH]) if line[_WIDTH : _WIDTH + 1] == " " else (line,):
        if found := _SHAPES[kind].fullmatch(" ".join(candidate.split())):
            break
    else:
        raise InputError(f"expected line {kind} of a TLE, found {line[:80]!r}")
    body, given = found[0][:-1], int(found[0][-1])
    checksum = (sum(int(c) for c in body if c.isdigit()) + body.count("-")) % 10
    if checksum != given:
        raise InputError(
            f"the checksum is {given} but the line adds up to {checksum}: it was mistyped or cut"
        )
    return found


def _catalogue_number(line: re.Match[str]) -> int:
    digits = line["number"].zfill(5)
    return _ALPHA_5.index(digits[0]) * 10000 + int(digits[1:])


def _elements(name: str, first: re.Match[str], second: re.Match[str]) -> MeanElements:
    number = _catalogue_number(first)
    if number != _catalogue_number(second):
        raise InputError(
            f"the lines are of two satellites, {first['number']} and {second['number']}"
        )
    if first["model"] == "4":
        raise InputError(NOT_SGP4)
    if not 0 <= float(first["day"]) < 367:
        raise InputError(f"the epoch in the line above is day {first['day']} of the year")
    year = 1957 + (int(first["year"]) - 57) % 100
    return MeanElements(
        name=name or str(number),
        identifier=str(number),
        epoch=datetime(year, 1, 1, tzinfo=UTC) + timedelta(days=float(first["day"]) - 1),
        revolutions_per_day=float(second["n"]),
        eccentricity=int(second["e"]) / 1e7,
        inclination_deg=float(second["i"]),
        raan_deg=float(second["raan"]),
        argp_deg=float(second["argp"]),
        mean_anomaly_deg=float(second["anomaly"]),
        bstar=float(f"{first['sign']}.{first['bstar']}e{first['power'].strip()}"),
    )
