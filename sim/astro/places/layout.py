"""Which column of a list holds what, and the values of one row."""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any

from sim.astro.files.table import Row
from sim.astro.places.headings import (
    ALT,
    HEMISPHERE,
    LAT,
    LON,
    MASK,
    NAME,
    PRIORITY,
    UNCLEAR,
    Column,
    read_headings,
)
from sim.astro.places.notation import (
    decimal_marks,
    has_hemisphere,
    parse_altitude,
    parse_degrees,
    parse_number,
    plain,
)
from sim.astro.places.place import place_name
from sim.errors import InputError

_AXES = {LAT: ("latitude", "NS"), LON: ("longitude", "EW")}
_PARTS = ("min", "sec")
_LENGTH_UNITS = ("M", "KM", "FT", "FEET")
_NO_VALUE = ("", "-", "—", "N/A", "NA", "NULL", "NONE")


class Layout:
    def __init__(
        self, headings: list[str], rows: Sequence[Row], wanted: Collection[str], separator: str
    ) -> None:
        """`wanted` are the quantities to read. The rows settle what the headings leave open."""
        self._headings, self._columns = headings, read_headings(headings)
        self._filled = {k for row in rows for k, cell in enumerate(row.cells) if cell}
        self._hemispheres: list[int] = []
        self._where: dict[str, int] = {}  # by quantity, or such as "lat_deg min"
        for k, column in enumerate(self._columns):
            if column.quantity in wanted:
                self._claim(k, column)
            elif column.quantity == UNCLEAR and k in self._filled:
                raise self._unclear(k)
            elif column.quantity == HEMISPHERE or self._is_unnamed_hemisphere(k, rows):
                self._hemispheres.append(k)
        self._refuse_unread_qualifiers(rows)
        marks = {
            mark
            for key, k in self._where.items()
            if key != NAME
            for row in rows
            for mark in decimal_marks(row.cell(k), is_angle=key not in (ALT, PRIORITY))
        } or ({"."} if separator == "," else set())
        self._decimal_mark = marks.pop() if len(marks) == 1 else ""

    @property
    def unread(self) -> list[str]:
        return [self._title(k) for k in self._unread()]

    def name(self, row: Row) -> str:
        return self._cell(row, NAME)

    def has_position(self, row: Row) -> bool:
        return any(re.search(r"\d", self._cell(row, axis)) for axis in _AXES)

    def values(self, row: Row) -> dict[str, Any]:
        """By the names of a place's fields. An empty cell leaves its field to the default."""
        letters = self._hemisphere_letters(row)
        lat_deg, lon_deg = (self._coordinate(row, axis, letters) for axis in _AXES)
        values = {NAME: place_name(self.name(row), lat_deg, lon_deg)}
        numbers = {LAT: lat_deg, LON: lon_deg}
        for key in (ALT, MASK, PRIORITY):
            if plain(text := self._cell(row, key)) not in _NO_VALUE:
                numbers[key] = self._number(key, text)
        return values | numbers

    def _unread(self) -> list[int]:
        read = {*self._where.values(), *self._hemispheres}
        columns = enumerate(self._headings)
        return [k for k, heading in columns if k not in read and (heading or k in self._filled)]

    def _claim(self, k: int, column: Column) -> None:
        key = f"{column.quantity} {column.unit}" if column.unit in _PARTS else column.quantity
        first = self._where.setdefault(key, k)
        if key == NAME:
            self._where[key] = min(first, k, key=lambda index: self._columns[index].unit)
        elif first != k:
            raise InputError(
                f"the columns {self._title(first)} and {self._title(k)} give the same thing; "
                "remove or rename one"
            )

    def _is_unnamed_hemisphere(self, k: int, rows: Sequence[Row]) -> bool:
        """Refuses what only may be part of the angle before it: a band can be S too."""
        axis = self._columns[k - 1].quantity if k else ""
        if axis not in _AXES or k not in self._filled or self._columns[k].quantity:
            return False
        cells = {plain(row.cell(k)) for row in rows if row.cell(k - 1)} - {""}
        letters = bool(cells) and cells <= set(_AXES[axis][1])
        if letters if self._headings[k] else any(cell[0].isdigit() for cell in cells):
            raise self._unclear(k)
        return letters

    def _refuse_unread_qualifiers(self, rows: Sequence[Row]) -> None:
        """Columns whose cells would move the place, under headings that do not say so."""
        placed = list(filter(self.has_position, rows))
        cells = {k: {plain(row.cell(k)) for row in placed} - {""} for k in self._unread()}

        def holding(values: Collection[str]) -> list[int]:
            return [k for k, found in cells.items() if found and found <= set(values)]

        doubtful = holding("EW") and holding("NS")
        if ALT in self._where:
            unit = self._columns[self._where[ALT]].unit.upper()
            doubtful += [k for k in holding(_LENGTH_UNITS) if cells[k] != {unit}]
        if doubtful:
            raise self._unclear(doubtful[0])

    def _unclear(self, k: int) -> InputError:
        return InputError(
            f"the column {self._title(k)} is unclear; use a heading such as alt_m, alt_ft, "
            "min_elevation_deg, lat_min or N/S, or notes for a column to leave out"
        )

    def _title(self, k: int) -> str:
        return repr(self._headings[k][:40]) if self._headings[k] else f"{k + 1} (no heading)"

    def _cell(self, row: Row, key: str) -> str:
        text = row.cell(self._where[key]) if key in self._where else ""
        # Spreadsheets keep a number as text by writing '-33.9 or ="-33.9".
        return text if key == NAME else re.sub('^\'|^="(.*)"$', r"\1", text)

    def _hemisphere_letters(self, row: Row) -> list[str]:
        cells = [re.sub("[ /,]", "", plain(row.cell(k))) for k in self._hemispheres]
        for k, cell in zip(self._hemispheres, cells, strict=True):
            if not re.fullmatch("[NS]?[EW]?", cell):
                raise InputError(f"{row.cell(k)[:40]!r} is not a hemisphere: N, S, E or W")
        return cells

    def _coordinate(self, row: Row, axis: str, letters: list[str]) -> float:
        what, compass = _AXES[axis]
        column, text = self._columns[self._where[axis]], self._cell(row, axis)
        minutes, seconds = (self._cell(row, f"{axis} {part}").rstrip("'′\"″") for part in _PARTS)
        if minutes or seconds:
            text = f"{text.rstrip('°')}°{minutes or 0}'{seconds or 0}\""
        text = " ".join([text, *(letter for letter in "".join(letters) if letter in compass)])
        value = parse_degrees(text, what, compass)
        if not has_hemisphere(text):
            if "" in letters and value > 0 and not text.startswith("+"):
                raise InputError(f"the {what} has no hemisphere, though there is a column for it")
            value = -value if column.towards == compass[1] else value
        return math.degrees(value) if column.unit == "rad" else value

    def _number(self, key: str, text: str) -> float:
        unit = self._columns[self._where[key]].unit
        if key == ALT:
            return parse_altitude(text, unit, self._decimal_mark)
        if key == PRIORITY:
            return parse_number(text, "a priority, which is a number", self._decimal_mark)
        angle = parse_degrees(text, "least elevation")
        return math.degrees(angle) if unit == "rad" else angle
