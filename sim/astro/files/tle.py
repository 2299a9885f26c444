"""Two-line element sets. Fields are found by shape, not column: pasting squeezes the spaces."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from sim.astro.files.mean_elements import NOT_SGP4, MeanElements
from sim.errors import InputError, located
from sim.text import Warn, numbered_lines, one_line

TLE_START = re.compile(r"^[ \t>]*[12][ \t]+[A-Z\d]\d{4}(?:[A-Z]?[ \t]|[A-Z]?$)", re.I | re.M)

# An epoch before a drag term, or an eccentricity between two angles.
_TLE_MIDDLE = re.compile(r"\.\d{8}\s+[-+−]?0?\.\d{8}\s|\.\d{4}\s+\d{7}\s+\d+\.\d{4}\s")
_WORD = re.compile("[A-Za-z]{4}")
_LONGEST_NAME = 60
_MOST_NAMED = 8
_WIDTH = 69
_WORTH = bytes(max("0123456789".find(chr(code)), code == ord("-")) for code in range(256))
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


def parse_tles(text: str, warn: Warn) -> Iterator[MeanElements]:
    """Every set in the text. The line just above a set may name it; the rest is prose."""
    unquoted = ((number, raw.lstrip("> \t").strip()) for number, raw in numbered_lines(text))
    lines = (line for line in unquoted if line[1])
    prose: list[tuple[int, int, str]] = []  # the first and last line of each run, and its start
    first = last = above = 0
    opening = name = ""
    for number, line in lines:
        if not _is_meant_as_elements(line):
            if not first:
                first, opening = number, line
            last, above, name = above, number, line
            continue
        if not _is_name(name):
            last, name = above, ""
        if last:
            prose.append((first, last, opening))
        yield _read_set(one_line(name).removeprefix("0 "), number, line, next(lines, (0, "")))
        first = last = above = 0
        name = ""
    if first:
        prose.append((first, above, opening))
    if prose:
        runs = [f"{a}" if a == b else f"{a} to {b}" for a, b, _ in prose[:_MOST_NAMED]]
        more = f" and {len(prose) - _MOST_NAMED} more places" if prose[_MOST_NAMED:] else ""
        warn(
            f"lines left out, as they are part of no element set: {', '.join(runs)}{more}; "
            f"the first is {prose[0][2][:40]!r}"
        )


def _is_meant_as_elements(line: str) -> bool:
    """One slip leaves a line its start or its middle. A legend has neither."""
    return bool((TLE_START.match(line) and not _WORD.search(line)) or _TLE_MIDDLE.search(line))


def _is_name(line: str) -> bool:
    """Not a sentence, a rule, or the end of a legend."""
    if len(line) > _LONGEST_NAME or (line.endswith(":") and " " in line):
        return False
    return any(map(str.isalnum, line))


def _read_set(name: str, number: int, line: str, following: tuple[int, str]) -> MeanElements:
    with located(f"line {number}"):
        first = _match(line, "1")
        if not following[1]:
            raise InputError("the second line of this TLE is missing")
    with located(f"line {following[0]}"):
        return _elements(name, first, _match(following[1], "2"))


def _match(line: str, kind: str) -> re.Match[str]:
    line = re.sub("[−–‑]", "-", line.upper())
    for candidate in (line, line[:_WIDTH]) if line[_WIDTH : _WIDTH + 1] == " " else (line,):
        if found := _SHAPES[kind].fullmatch(" ".join(candidate.split())):
            break
    else:
        raise InputError(f"expected line {kind} of a TLE, found {line[:80]!r}")
    body, given = found[0][:-1], int(found[0][-1])
    checksum = sum(body.encode().translate(_WORTH)) % 10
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
