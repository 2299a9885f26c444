"""The keys and values of a CCSDS message, each with its place in the file."""

import math
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from sim.astro.timescales import parse_utc
from sim.errors import InputError, located
from sim.text import one_line

DATA = ""  # the key of a KVN line that has none: a state, or a row of a covariance


class Field(NamedTuple):
    key: str
    text: str
    place: str  # such as "line 12"
    unit: str = ""

    def number(self, unit: str = "") -> float:
        if unit and self.unit.lower() not in ("", unit):
            raise InputError(f"{self.place}: {self.key} must be in {unit}, not {self.unit}")
        try:
            value = float(self.text.replace("−", "-").upper().replace("D", "E"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            hint = "; use a decimal point" if "," in self.text else ""
            raise InputError(f"{self.place}: {self.key} is {self.text[:40]!r}, not a number{hint}")
        return value

    def time(self) -> datetime:
        with located(self.place):
            return parse_utc(self.text)


class Block:
    """The fields that belong together: one set of elements, or one segment's metadata."""

    def __init__(self, place: str) -> None:
        self.place = place
        self._fields: dict[str, Field] = {}

    def add(self, field: Field) -> None:
        if field.text and self._fields.setdefault(field.key, field).text != field.text:
            raise InputError(f"{field.place}: {field.key} is given twice, with different values")

    def __contains__(self, key: str) -> bool:
        return key in self._fields

    def __getitem__(self, key: str) -> Field:
        if key not in self._fields:
            raise InputError(f"{self.place}: the entry that starts here has no {key}")
        return self._fields[key]

    def text(self, key: str) -> str:
        return one_line(self[key].text) if key in self else ""

    def require(self, key: str, *allowed: str) -> None:
        """Refuses the key if it is there with any other value."""
        if key in self and self[key].text.upper() not in allowed:
            raise InputError(
                f"{self[key].place}: {key} is {self[key].text[:40]!r}; "
                f"Boresight reads {', '.join(allowed)}"
            )


def as_block(fields: Iterable[Field]) -> Block:
    block = None
    for field in fields:
        if field.key != DATA:
            block = block or Block(field.place)
            block.add(field)
        elif block is not None:
            raise InputError(f"{field.place}: expected KEY = value, found {field.text[:40]!r}")
    return block or Block("line 1")
