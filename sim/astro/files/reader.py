"""Recognises an orbit file by what it holds, whatever it is called."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from pathlib import Path

from sim.astro.files.census import MAX_SETS, Census, count_messages, count_rows, count_tles
from sim.astro.files.fields import Field, as_block
from sim.astro.files.notations import csv_blocks, json_blocks, kvn_fields, xml_fields
from sim.astro.files.oem import Ephemerides
from sim.astro.files.omm import parse_omm
from sim.astro.files.opm import parse_opm
from sim.astro.files.orbit import Orbit
from sim.astro.files.tle import TLE_START, parse_tles
from sim.errors import InputError, located
from sim.text import Warn, plain_spaces, read_text

LIMIT_BYTES = 128 * 2**20

_HEAD = 65536
_REMARK = re.compile(r"\n[ \t]*(#|//|```).*")  # the last is left by pasting from Markdown
_XML = re.compile(r"\s*<.*?(?<=[<:])(ndm|o[mep]m)[\s/>]", re.I | re.S)
_JSON = re.compile(r"\s*(\[\s*[\[\]{]|\{)")
_KVN = {
    "OMM": re.compile(r"^[ \t]*MEAN_MOTION[ \t]*=", re.I | re.M),
    "OPM": re.compile(r"^[ \t]*X_DOT[ \t]*=", re.I | re.M),
    "OEM": re.compile(r"^[ \t]*META_START", re.I | re.M),
    "": re.compile(r"^[ \t]*CCSDS_[A-Z]{3}_VERS[ \t]*=", re.I | re.M),
}
_VERSION = re.compile("CCSDS_([A-Z]{3})_VERS")
_CSV_HEADER = re.compile(r"^(?=.*[,;\t|]).*\bMEAN[_ ]MOTION\b.*", re.I | re.M)


def read_orbits(
    path: Path, warn: Warn | None = None, admit: Callable[[int], None] | None = None
) -> list[Orbit]:
    """Every orbit in a TLE, OMM, OPM or OEM file, in the file's order.

    Before the slow part, `admit` is told how many satellites there are at least, and may refuse.
    """
    text = _without_remarks(plain_spaces(read_text(path, LIMIT_BYTES, warn)))
    with located(str(path), ", "):
        census, parsed = _recognise(text, lambda note: warn(f"{path}: {note}") if warn else None)
    if census.sets > MAX_SETS:
        raise InputError(f"{path}: holds over the limit of {MAX_SETS:,} sets of elements")
    if admit:
        admit(census.satellites)
    with located(str(path), ", "):
        orbits = list(parsed)
    if not orbits:
        found = f"it starts {text.strip()[:40]!r}" if text.strip() else "the file is empty"
        raise InputError(f"{path}: found no TLE, OMM, OPM or OEM; {found}")
    return orbits


def _without_remarks(text: str) -> str:
    """A pattern that starts with a newline is far quicker than one that starts with ^."""
    first = _REMARK.match(f"\n{text[:_HEAD]}")
    return _REMARK.sub("\n", text[first.end() - 1 :] if first else text)


def _recognise(text: str, warn: Warn) -> tuple[Census, Iterable[Orbit]]:
    """Nothing is parsed until the orbits are asked for."""
    head = text[:_HEAD]
    if _XML.match(head):
        return count_messages(text), _messages(xml_fields(text), "")
    if _JSON.match(head):
        return count_messages(text), map(parse_omm, json_blocks(text))
    for kind, sign in _KVN.items():
        if sign.search(head):
            return count_messages(text), _messages(kvn_fields(text), kind)
    if not TLE_START.search(head) and (header := _CSV_HEADER.search(head)):
        return count_rows(text, header), map(parse_omm, csv_blocks(text, header))
    return count_tles(text), parse_tles(text, warn)


def _messages(fields: Iterable[Field], unlabelled: str) -> Iterator[Orbit]:
    """`unlabelled` is the kind of a first message that has lost its version line."""
    count, kind = 0, ""

    def message_of(field: Field) -> tuple[int, str]:
        nonlocal count, kind
        if field.key.startswith("CCSDS_") and (version := _VERSION.fullmatch(field.key)):
            count, kind = count + 1, version[1]
        return count, kind

    ephemerides, before = Ephemerides(), list[Field]()
    for (_, label), message in groupby(fields, message_of):
        if not label:
            before = list(message)
        elif label in ("OMM", "OPM", "OEM"):
            yield from _message(label, message, ephemerides)
        else:
            raise InputError(
                f"{next(message).place}: Boresight reads OMM, OPM and OEM, not {label}"
            )
    if unlabelled and (not count or any(field.key == "EPOCH" for field in before)):
        yield from _message(unlabelled, before, ephemerides)


def _message(kind: str, fields: Iterable[Field], ephemerides: Ephemerides) -> Iterable[Orbit]:
    if kind == "OEM":
        return ephemerides.add(fields)
    return [parse_omm(as_block(fields)) if kind == "OMM" else parse_opm(fields)]
