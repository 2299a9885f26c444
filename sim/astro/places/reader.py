"""Reads a list of places. Each row and column is read, refused, or named in a warning."""

import contextlib
import re
from collections import Counter
from dataclasses import fields
from itertools import accumulate, islice
from pathlib import Path
from typing import TypeVar

from sim.astro.files.table import SEPARATORS, Row, check_width, read_rows
from sim.astro.places.headings import LAT, LON, join_units, read_headings
from sim.astro.places.layout import Layout
from sim.astro.places.place import Place
from sim.errors import InputError, located
from sim.text import Warn, plain_spaces, read_text

MAX_ROWS = 50_000

_Kind = TypeVar("_Kind", bound=Place)
_Lines = list[tuple[int, str]]

_MOST_LINES_ABOVE = 200
_MOST_HEADER_LINES = 30
_LONGEST_HEADER = 20_000
_MAYBE_ANGLE = re.compile("l(at|o?n|.e?ng)|breite", re.I)  # reading every cell would be slow
_COMMENT = re.compile(r"\s*(#|//)")
_DECORATION = re.compile(r"\s*(```.*|\"?sep=.\"?|[-=+|:\s]*)", re.I)
_NUMBERED_NAME = re.compile(r"\s*#\d")
_TWO_NUMBERS = re.compile(r"\d°? ?[NSEW]?\"?\s*[,;\t|]\s*\"?[-+−NSEW]?\d|\d\.\d+\s+-?\d+\.\d")
_SUMMARY = re.compile(
    r"((grand |sub-?)?totals?|sum|summe|gesamt|average|avg|mean|count)"
    r"[\W\d]*((stations?|sites?|targets?|places?|rows?)[\W\d]*)?",
    re.I,
)


def read_places(path: Path, kind: type[_Kind], warn: Warn, most: int = MAX_ROWS) -> list[_Kind]:
    """The fields of `kind`, such as `Station` or `Target`, say which columns are read."""
    lines = plain_spaces(read_text(path, warn=warn)).split("\n")
    with located(str(path)):
        if len(lines) > 4 * MAX_ROWS:
            raise InputError(f"over the limit of {4 * MAX_ROWS:,} lines")
        number, last, separator, headings = _find_header(lines)
    numbered, notes = list(enumerate(lines, 1)), dict[int, str]()
    for above, line in numbered[: number - 1]:
        if line.strip(SEPARATORS + '"') and not _is_remark(line):
            notes[above] = f"{line.strip()[:60]!r} is left out, as it is above the headings"
    with located(str(path), ", "):
        rows = _rows(numbered[last:], separator, headings, most, notes)
        if rows and (with_units := join_units(headings, rows[0].cells)):
            headings, rows = with_units, rows[1:]
        with located(f"line {number}"):
            layout = Layout(headings, rows, [field.name for field in fields(kind)], separator)
        places = _places(kind, rows, headings, layout, notes)
    if not places:
        raise InputError(f"{path}: there is no place under the headings on line {number}")
    for at, note in sorted(notes.items()):
        warn(f"{path}, line {at}: {note}")
    if layout.unread:
        warn(f"{path}, line {number}: these columns are not read: {', '.join(layout.unread)}")
    for name, count in Counter(place.name for place in places).items():
        if count > 1:
            warn(f"{path}: {count} places are called {name!r}")
    return places


def _find_header(lines: list[str]) -> tuple[int, int, str, list[str]]:
    """Its first and last line, separator and cells. It may be behind a #, if there is no other."""
    head = [(k + 1, _unwrapped(lines, k)) for k in range(min(len(lines), _MOST_LINES_ABOVE))]
    head.sort(key=lambda line: bool(_COMMENT.match(line[1])))
    for separators in (SEPARATORS.strip(" "), " "):  # spaces would make headings of any sentence
        for number, line in head:
            for separator in sorted(separators, key=line.count, reverse=True):
                if _is_header(cells := _cells(line, separator)):
                    return number, number + line.count("\n"), separator, cells
    raise InputError(
        "found no line of headings with a latitude and a longitude, such as name,lat,lon,alt_m"
    )


def _unwrapped(lines: list[str], first: int) -> str:
    """A line with those that continue it: spreadsheets keep a heading's line breaks, in quotes."""
    joined = accumulate(lines[first : first + _MOST_HEADER_LINES], "{}\n{}".format)
    return next((text for text in joined if text.count('"') % 2 == 0), lines[first])


def _cells(line: str, separator: str) -> list[str]:
    if len(line) < _LONGEST_HEADER and _MAYBE_ANGLE.search(line):
        with contextlib.suppress(InputError):
            return next(read_rows([(0, re.sub("^ *(#|//) *", "", line))], separator)).cells
    return []


def _is_header(cells: list[str]) -> bool:
    likely = read_headings([cell for cell in cells if _MAYBE_ANGLE.search(cell)][:40])
    return {column.quantity for column in likely if column.unit in ("deg", "rad")} >= {LAT, LON}


def _is_remark(line: str) -> bool:
    return bool(
        _DECORATION.fullmatch(line) or (_COMMENT.match(line) and not _TWO_NUMBERS.search(line))
    )


def _rows(
    lines: _Lines, separator: str, headings: list[str], most: int, notes: dict[int, str]
) -> list[Row]:
    starts_with_angle = read_headings(headings)[0].quantity in (LAT, LON)

    def skip(number: int, line: str) -> bool:
        if _NUMBERED_NAME.match(line) and not starts_with_angle:
            return False
        if _is_remark(line):
            return True
        if comment := _COMMENT.match(line):
            notes[number] = (
                f"{line.strip()[:60]!r} is left out as a comment; if {comment[1]} starts its name, "
                "put the name in quotes"
            )
        return bool(comment)

    rows = list(islice(read_rows(lines, separator, skip), most + 1))
    if len(rows) > most:
        raise InputError(f"line {rows[-1].line}: over the limit of {most:,} rows")
    return rows


def _places(
    kind: type[_Kind], rows: list[Row], headings: list[str], layout: Layout, notes: dict[int, str]
) -> list[_Kind]:
    places = []
    for row in rows:
        filled = [cell for cell in row.cells if cell]
        shown = repr(", ".join(filled)[:60])
        if _SUMMARY.fullmatch(filled[0]) or _SUMMARY.fullmatch(layout.name(row)):
            notes[row.line] = f"{shown} is left out, as a summary of the other rows"
        elif len(filled) == 1 and _TWO_NUMBERS.search(filled[0]):
            raise InputError(f"line {row.line}: {shown} is not separated as the headings are")
        elif layout.has_position(row) and (len(filled) > 1 or not re.search("[a-z]", filled[0])):
            check_width(row, headings, may_be_short=True)
            if any(headings[len(row.cells) :]):
                notes[row.line] = f"{shown} has too few cells, so its last ones are taken as empty"
            with located(f"line {row.line}"):
                places.append(kind(**layout.values(row)))
        elif _is_header(row.cells) and read_headings(row.cells) != read_headings(headings):
            raise InputError(f"line {row.line}: other headings start here; give each list a file")
        else:
            notes[row.line] = f"{shown} is left out, as it has no position"
    return places
