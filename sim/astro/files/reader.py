"""Recognises an orbit file by what it holds, whatever it is called."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from sim.astro.files.fields import csv_blocks, json_blocks, kvn_fields, xml_fields
from sim.astro.files.oem import parse_oem
from sim.astro.files.omm import omm_blocks, parse_omm
from sim.astro.files.orbit import Orbit
from sim.astro.files.tle import ELEMENT_LINE, parse_tles
from sim.errors import InputError, located
from sim.text import plain_spaces, read_text

LIMIT_BYTES = 128 * 2**20

REMARK = re.compile(r"^[ \t]*(#|//|```).*", re.M)  # the last is left by pasting from Markdown
_XML = re.compile(r"\s*<(\?xml|!|(\w+:)?(ndm|omm|oem)\b)", re.I)
_JSON = re.compile(r"\s*(\[\s*[\[\]{]|\{)")
_KVN_OMM = re.compile(r"^[ \t]*(CCSDS_OMM_VERS|MEAN_MOTION)[ \t]*=", re.I | re.M)
_KVN_OEM = re.compile(r"^[ \t]*(CCSDS_OEM_VERS|META_START)", re.I | re.M)
_CSV_HEADER = re.compile(r"^.*\bMEAN[_ ]MOTION\b.*", re.I | re.M)


def read_orbits(path: Path) -> list[Orbit]:
    """Every orbit in a TLE, OMM or OEM file, in the file's order."""
    text = REMARK.sub("", plain_spaces(read_text(path, LIMIT_BYTES)))
    with located(str(path), ", "):
        orbits = list(_parse(text))
    if not orbits:
        found = f"it starts {text.strip()[:40]!r}" if text.strip() else "the file is empty"
        raise InputError(f"{path}: found no TLE, OMM or OEM; {found}")
    return orbits


def read_orbit(path: Path, name: str | None = None) -> Orbit:
    """The file's only orbit, or the one with that name or catalogue number."""
    orbits = read_orbits(path)
    if name is not None:
        with located(str(path)):
            orbits = named(orbits, name)
    if len(orbits) > 1:
        raise InputError(f"{path}: holds {len(orbits)} orbits ({_names(orbits)}); one is needed")
    return orbits[0]


def named(orbits: Sequence[Orbit], name: str) -> list[Orbit]:
    """The orbits with that name or identifier, in any letter case. There is at least one."""
    wanted = _key(name)
    found = [orbit for orbit in orbits if wanted in (_key(orbit.name), _key(orbit.identifier))]
    if not found:
        raise InputError(f"no satellite is called {name!r}; there are {_names(orbits)}")
    return found


def _key(name: str) -> str:
    return " ".join(name.casefold().split()).lstrip("0") or name


def _names(orbits: Sequence[Orbit]) -> str:
    return ", ".join(orbit.name for orbit in orbits[:9]) + (", ..." if len(orbits) > 9 else "")


def _parse(text: str) -> Iterable[Orbit]:
    head = text[:65536]
    if _XML.match(head):
        fields = xml_fields(text)
        kinds = {field.key for field in fields}
        if "CCSDS_OEM_VERS" in kinds:
            return parse_oem(fields)
        return map(parse_omm, omm_blocks(fields)) if "CCSDS_OMM_VERS" in kinds else []
    if _JSON.match(head):
        return map(parse_omm, json_blocks(text))
    if _KVN_OMM.search(head):
        return map(parse_omm, omm_blocks(kvn_fields(text)))
    if _KVN_OEM.search(head):
        return parse_oem(kvn_fields(text))
    if header := _CSV_HEADER.search(head):
        return map(parse_omm, csv_blocks(text, header))
    return parse_tles(text) if ELEMENT_LINE.search(head) else []
