"""Reads CCSDS Orbit Ephemeris Messages. Accelerations and covariances are passed over."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from flight.constants import EARTH_FLATTENING, EARTH_RADIUS
from sim.arrays import Array
from sim.astro.files.conventions import TIME_SYSTEMS, to_gcrf, to_utc
from sim.astro.files.ephemeris import Ephemeris, Segment
from sim.astro.files.fields import DATA, Block, Field
from sim.astro.timescales import elapsed_s, format_utc
from sim.errors import InputError

_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}
_LEAP_SECOND = re.compile(r"(?<=23:59:)60")
_FARTHEST_M = 2e9
_FASTEST_M_S = 20e3


class _Row(NamedTuple):
    epoch: Field
    state: list[float]


def parse_oem(fields: Iterable[Field]) -> list[Ephemeris]:
    """One ephemeris for each object, with all of that object's segments."""
    objects: dict[tuple[str, str], Ephemeris] = {}
    for meta, rows in _sections(iter(fields)):
        if not rows:
            raise InputError(f"{meta.place}: the segment that starts here has no states")
        meta.require("CENTER_NAME", "EARTH")
        meta.require("TIME_SYSTEM", *TIME_SYSTEMS)
        key = (
            meta.text("OBJECT_NAME") or meta.text("OBJECT_ID") or "unnamed",
            meta.text("OBJECT_ID"),
        )
        if key not in objects:
            objects[key] = Ephemeris(*key, _utc(rows[0].epoch, meta)[0], [])
        objects[key].segments.append(_segment(meta, rows, objects[key].origin))
    return list(objects.values())


def _sections(fields: Iterator[Field]) -> list[tuple[Block, list[_Row]]]:
    sections: list[tuple[Block, list[_Row]]] = []
    for field in fields:
        if field.key == "META_START":
            sections.append((_block(field, fields), []))
        elif field.key == "COVARIANCE_START":
            for _ in _until_stop(field, fields):
                pass
        elif field.key == "STATE_START" and sections:
            state = _block(field, fields)
            numbers = [state[key].number(unit) for key, unit in _UNITS.items()]
            sections[-1][1].append(_Row(state["EPOCH"], numbers))
        elif field.key == DATA and sections:
            sections[-1][1].append(_kvn_row(field))
    return sections


def _until_stop(start: Field, fields: Iterator[Field]) -> Iterator[Field]:
    stop = start.key.replace("START", "STOP")
    for field in fields:
        if field.key == stop:
            return
        yield field
    raise InputError(f"{start.place}: {start.key} has no {stop}")


def _block(start: Field, fields: Iterator[Field]) -> Block:
    block = Block(start.place)
    for field in _until_stop(start, fields):
        if field.key == DATA:
            raise InputError(f"{field.place}: expected KEY = value or META_STOP")
        block.add(field)
    return block


def _kvn_row(line: Field) -> _Row:
    epoch, *numbers = line.text.split()
    if len(numbers) not in (6, 9):
        raise InputError(f"{line.place}: expected a time and 6 or 9 numbers: {line.text[:60]!r}")
    state = [
        Field(key, text, line.place).number() for key, text in zip(_UNITS, numbers, strict=False)
    ]
    return _Row(Field("EPOCH", epoch, line.place), state)


def _utc(field: Field, meta: Block) -> tuple[datetime, int]:
    """The time in UTC, and one second more if it is in a leap second, which datetime lacks."""
    text, leap_s = _LEAP_SECOND.subn("59", field.text)
    return to_utc(field._replace(text=text).time(), meta["TIME_SYSTEM"].text.upper()), leap_s


def _segment(meta: Block, rows: list[_Row], origin: datetime) -> Segment:
    def seconds(field: Field) -> float:
        when, leap_s = _utc(field, meta)
        return elapsed_s(origin, when) + leap_s

    t_s = np.array([seconds(row.epoch) for row in rows])
    r, v = np.hsplit(np.array([row.state for row in rows]).clip(-1e30, 1e30) * 1e3, 2)
    _check_states(rows, t_s, r, v)
    first_s, last_s = float(t_s[0]), float(t_s[-1])
    if "STOP_TIME" in meta and seconds(meta["STOP_TIME"]) > last_s + np.diff(t_s).max(initial=1.0):
        raise InputError(
            f"{rows[-1].epoch.place}: the states end here, before STOP_TIME "
            f"({format_utc(_utc(meta['STOP_TIME'], meta)[0])}); the file may be cut short"
        )
    if "USEABLE_START_TIME" in meta:
        first_s = max(first_s, seconds(meta["USEABLE_START_TIME"]))
    if "USEABLE_STOP_TIME" in meta:
        last_s = min(last_s, seconds(meta["USEABLE_STOP_TIME"]))
    if last_s < first_s:
        raise InputError(f"{meta.place}: no state of this segment is in its useable span")
    if "REF_FRAME_EPOCH" in meta and meta.text("REF_FRAME").upper() in ("TEME", "TOD", "MOD"):
        raise InputError(
            f"{meta['REF_FRAME_EPOCH'].place}: Boresight reads this frame only of date"
        )
    return Segment(t_s, *to_gcrf(meta["REF_FRAME"], origin, t_s, r, v), first_s, last_s)


def _check_states(rows: list[_Row], t_s: Array, r: Array, v: Array) -> None:
    radius, speed = np.linalg.norm(r, axis=1), np.linalg.norm(v, axis=1)
    for wrong, problem in (
        (np.diff(t_s, prepend=-np.inf) <= 0, "this state is not later than the one before"),
        (radius < EARTH_RADIUS * (1 - EARTH_FLATTENING), "this position is inside the Earth"),
        (radius > _FARTHEST_M, "this position is far beyond the Moon; an OEM is in km"),
        (speed > _FASTEST_M_S, "this speed is too great for an Earth orbit; an OEM is in km/s"),
    ):
        if wrong.any():
            raise InputError(f"{rows[wrong.argmax()].epoch.place}: {problem}")
