"""Turns each notation of a CCSDS message (KVN, XML, JSON, CSV) into fields, a few at a time."""

import json
import re
from collections.abc import Iterator
from xml.parsers import expat

from sim.astro.files.fields import DATA, Block, Field
from sim.astro.files.table import Row, check_width, read_rows
from sim.errors import InputError
from sim.text import MAX_DEPTH, check_depth, check_nesting, line_at, numbered_lines

_UNIT = re.compile(r"(.*?)\s*\[([^\[\]]{0,20})\]")
_MARKERS = ("META_START", "META_STOP", "COVARIANCE_START", "COVARIANCE_STOP")
_XML_MARKERS = {"METADATA": "META", "COVARIANCEMATRIX": "COVARIANCE", "STATEVECTOR": "STATE"}
_XML_MESSAGES = ("OMM", "OPM", "OEM", "OCM", "AEM", "APM", "ACM", "CDM", "TDM", "RDM")
_XML_CHUNK = 2**20
_LONGEST_RECORD = 2**14  # of JSON, in characters; a catalogue's longest are under 2,000
_JSON_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, object_pairs_hook=tuple)
_SPACE = re.compile(r"\s*")
_DECIMAL_COMMA = re.compile(r"[-+−\d]*,[-+\dEe]+")


def kvn_fields(text: str) -> Iterator[Field]:
    for number, raw in numbered_lines(text):
        if (line := raw.strip())[:7].upper() in ("", "COMMENT"):
            continue
        key, equals, value = line.partition("=")
        key, value, place = key.rstrip().upper(), value.lstrip(), f"line {number}"
        if not equals:
            yield Field(key, "", place) if key in _MARKERS else Field(DATA, line, place)
        elif key != "OBJECT_NAME" and len(value) < 80 and (unit := _UNIT.fullmatch(value)):
            yield Field(key, unit[1], place, unit[2].strip())
        else:
            yield Field(key, value, place)


def xml_fields(text: str) -> Iterator[Field]:
    """The leaves in order, with markers around the blocks as KVN has them."""
    parser = expat.ParserCreate()
    fields: list[Field] = []
    content: list[str] = []
    unit, depth = "", 0

    def place() -> str:
        return f"line {parser.CurrentLineNumber + blank_lines}"

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal unit, depth
        key, unit, depth = tag.rpartition(":")[2].upper(), attributes.get("units", ""), depth + 1
        check_depth(depth, parser.CurrentLineNumber + blank_lines)
        content.clear()
        if key in _XML_MARKERS:
            fields.append(Field(f"{_XML_MARKERS[key]}_START", "", place()))
        elif key in _XML_MESSAGES:
            fields.append(Field(f"CCSDS_{key}_VERS", attributes.get("version", ""), place()))

    def end(tag: str) -> None:
        nonlocal depth
        key, value, depth = tag.rpartition(":")[2].upper(), "".join(content).strip(), depth - 1
        content.clear()
        if key in _XML_MARKERS:
            fields.append(Field(f"{_XML_MARKERS[key]}_STOP", "", place()))
        elif value and key not in ("COMMENT", "USER_DEFINED"):
            fields.append(Field(key, value, place(), unit))

    def refuse_doctype(*_: object) -> None:
        raise InputError(f"{place()}: a DOCTYPE has no place in an orbit message")

    first = _after_space(text, 0)
    blank_lines = text.count("\n", 0, first)
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = content.append, refuse_doctype
    for at in range(first, len(text), _XML_CHUNK):
        try:
            parser.Parse(text[at : at + _XML_CHUNK], at + _XML_CHUNK >= len(text))
        except expat.ExpatError as error:
            line = error.lineno + blank_lines
            raise InputError(f"line {line}: broken XML: {expat.ErrorString(error.code)}") from None
        yield from fields
        fields.clear()


def json_blocks(text: str) -> Iterator[Block]:
    """Of a list of objects, or of objects one after another."""
    at, number = _after_space(text, 0), 0
    closing = "]" if text[at] == "[" else ""
    at = _after_space(text, at + len(closing))
    while text[at : at + 1] != closing:
        block = Block(f"record {(number := number + 1)}")
        record, at = _json_record(text, at, block.place)
        for key, value in record:
            if value is not None:
                block.add(Field(key.strip().upper(), str(value).strip(), block.place))
        yield block
        at = _after_space(text, at)
        at = _after_space(text, at + text.startswith(",", at))
    if (at := _after_space(text, at + len(closing))) < len(text):
        raise InputError(f"line {line_at(text, at)}: broken JSON: there is more after the list")


def csv_table(text: str, header: re.Match[str]) -> tuple[list[str], str, Iterator[Row]]:
    """The keys, the separator and the rows."""
    first = line_at(text, header.start())
    separator = max(",;\t|", key=header[0].count)
    rows = read_rows((line for line in numbered_lines(text) if line[0] >= first), separator)
    return ["_".join(key.upper().split()) for key in next(rows).cells], separator, rows


def csv_blocks(text: str, header: re.Match[str]) -> Iterator[Block]:
    """One block for each row below the header."""
    keys, separator, rows = csv_table(text, header)
    for row in rows:
        check_width(row, keys)
        block = Block(f"line {row.line}")
        for key, cell in zip(keys, row.cells, strict=False):
            # Spreadsheets that separate with semicolons write decimal commas.
            decimal_comma = separator != "," and _DECIMAL_COMMA.fullmatch(cell)
            block.add(Field(key, cell.replace(",", ".") if decimal_comma else cell, block.place))
        yield block


def _json_record(text: str, at: int, place: str) -> tuple[tuple[tuple[str, object], ...], int]:
    """One object's keys and values, and where it ends."""
    window = text[at : at + _LONGEST_RECORD]
    try:
        record, length = _JSON_DECODER.raw_decode(window)
    except (json.JSONDecodeError, RecursionError) as error:
        check_nesting(window, line_at(text, at))
        assert isinstance(error, json.JSONDecodeError)
        if len(window) == _LONGEST_RECORD and "}" not in window[error.pos :]:
            raise InputError(f"{place}: over the limit of {len(window):,} characters") from None
        raise InputError(
            f"line {line_at(text, at + error.pos)}: broken JSON: {error.msg}"
        ) from None
    if window.count("[", 0, length) + window.count("{", 0, length) > MAX_DEPTH:
        check_nesting(window[:length], line_at(text, at))
    if not isinstance(record, tuple):
        raise InputError(f"{place}: expected an object with OMM keywords")
    return record, at + length


def _after_space(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at
