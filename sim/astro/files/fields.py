"""Turns each notation of a CCSDS message (KVN, XML, JSON, CSV) into keys, values and places."""

import csv
import io
import json
import math
import re
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple
from xml.parsers import expat

from sim.astro.timescales import parse_utc
from sim.errors import InputError, located
from sim.text import one_line

DATA = ""  # the key of a KVN line that has none: a state, or a row of a covariance

_UNIT = re.compile(r"(.*?)\s*\[([^\[\]]{0,20})\]")
_MARKERS = ("META_START", "META_STOP", "COVARIANCE_START", "COVARIANCE_STOP")
_XML_MARKERS = {"METADATA": "META", "COVARIANCEMATRIX": "COVARIANCE", "STATEVECTOR": "STATE"}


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

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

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


def kvn_fields(text: str) -> Iterator[Field]:
    for number, raw in enumerate(text.split("\n"), 1):
        line, place = raw.strip(), f"line {number}"
        if not line or line[:7].upper() == "COMMENT":
            continue
        key, equals, value = (part.strip() for part in line.partition("="))
        key = key.upper()
        if not equals:
            yield Field(key, "", place) if key in _MARKERS else Field(DATA, line, place)
        elif key != "OBJECT_NAME" and len(value) < 80 and (unit := _UNIT.fullmatch(value)):
            yield Field(key, unit[1], place, unit[2].strip())
        else:
            yield Field(key, value, place)


def xml_fields(text: str) -> list[Field]:
    """The leaves in order, with markers around the blocks as KVN has them."""
    parser = expat.ParserCreate()
    fields: list[Field] = []
    content: list[str] = []
    unit = ""

    def place() -> str:
        return f"line {parser.CurrentLineNumber + blank_lines}"

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal unit
        key, unit = tag.rpartition(":")[2].upper(), attributes.get("units", "")
        content.clear()
        if key in _XML_MARKERS:
            fields.append(Field(f"{_XML_MARKERS[key]}_START", "", place()))
        elif key in ("OMM", "OEM"):
            fields.append(Field(f"CCSDS_{key}_VERS", attributes.get("version", ""), place()))

    def end(tag: str) -> None:
        key, value = tag.rpartition(":")[2].upper(), "".join(content).strip()
        content.clear()
        if key in _XML_MARKERS:
            fields.append(Field(f"{_XML_MARKERS[key]}_STOP", "", place()))
        elif value and key not in ("COMMENT", "USER_DEFINED"):
            fields.append(Field(key, value, place(), unit))

    def refuse_doctype(*_: object) -> None:
        raise InputError(f"{place()}: a DOCTYPE has no place in an orbit message")

    body = text.lstrip()
    blank_lines = text.count("\n", 0, len(text) - len(body))
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = content.append, refuse_doctype
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        line = error.lineno + blank_lines
        raise InputError(f"line {line}: broken XML: {expat.ErrorString(error.code)}") from None
    return fields


def json_blocks(text: str) -> Iterator[Block]:
    try:
        records = json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=tuple)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: broken JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("line 1: the JSON is nested too deeply to be an OMM") from None
    for number, record in enumerate(records if isinstance(records, list) else [records], 1):
        block = Block(f"record {number}")
        if not isinstance(record, tuple):
            raise InputError(f"{block.place}: expected an object with OMM keywords")
        for key, value in record:
            if value is not None:
                block.add(Field(key.strip().upper(), str(value).strip(), block.place))
        yield block


def csv_blocks(text: str, header: re.Match[str]) -> Iterator[Block]:
    """One block for each row below the header."""
    lines_above = text.count("\n", 0, header.start())
    delimiter = max(",;\t|", key=header[0].count)
    body = io.StringIO(text[header.start() :])
    rows = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    try:
        keys = ["_".join(key.upper().split()) for key in next(rows)]
        for row in rows:
            block = Block(f"line {rows.line_num + lines_above}")
            if not "".join(row).strip():
                continue
            if "".join(row[len(keys) :]).strip() or any(keys[len(row) :]):
                raise InputError(f"{block.place}: {len(row)} cells under {len(keys)} headings")
            for key, cell in zip(keys, row, strict=False):
                # Spreadsheets that separate with semicolons write decimal commas.
                decimal_comma = delimiter != "," and re.fullmatch(
                    r"[-+\d]*,[-+\dEe]+", cell.strip()
                )
                value = cell.replace(",", ".") if decimal_comma else cell
                block.add(Field(key, value.strip(), block.place))
            yield block
    except csv.Error as error:
        raise InputError(f"line {rows.line_num + lines_above}: broken CSV: {error}") from None
