"""Reads CCSDS Orbit Ephemeris Messages. Accelerations and covariances are passed over."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from sim.astro.files.conventions import (
    STATE_UNITS,
    check_metadata,
    checked_states,
    read_time,
    seconds_since,
    to_gcrf,
)
from sim.astro.files.ephemeris import Ephemeris, Segment
from sim.astro.files.fields import DATA, Block, Field
from sim.astro.timescales import format_utc
from sim.errors import InputError


class _Row(NamedTuple):
    epoch: Field
    state: list[float]


class Ephemerides:
    """One for each object, with all of that object's segments, from however many messages."""

    def __init__(self) -> None:
        self._objects: dict[tuple[str, str], Ephemeris] = {}

    def add(self, message: Iterable[Field]) -> Iterator[Ephemeris]:
        """Yields those of the objects that are new."""
        for meta, rows in _sections(iter(message)):
            if not rows:
                raise InputError(f"{meta.place}: the segment that starts here has no states")
            check_metadata(meta)
            identifier = meta.text("OBJECT_ID")
            key = meta.text("OBJECT_NAME") or identifier or "unnamed", identifier
            if key not in self._objects:
                self._objects[key] = Ephemeris(*key, read_time(rows[0].epoch, meta)[0], [])
                yield self._objects[key]
            self._objects[key].segments.append(_segment(meta, rows, self._objects[key].origin))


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
            numbers = [state[key].number(unit) for key, unit in STATE_UNITS.items()]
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
        Field(key, text, line.place).number()
        for key, text in zip(STATE_UNITS, numbers, strict=False)
    ]
    return _Row(Field("EPOCH", epoch, line.place), state)


def _segment(meta: Block, rows: list[_Row], origin: datetime) -> Segment:
    def seconds(field: Field) -> float:
        return seconds_since(origin, field, meta)

    t_s = np.array([seconds(row.epoch) for row in rows])
    places = [row.epoch.place for row in rows]
    if (early := np.diff(t_s, prepend=-np.inf) <= 0).any():
        raise InputError(f"{places[early.argmax()]}: this state is not later than the one before")
    r, v = checked_states([row.state for row in rows], places, "OEM")
    first_s, last_s = float(t_s[0]), float(t_s[-1])
    if "STOP_TIME" in meta and seconds(meta["STOP_TIME"]) > last_s + np.diff(t_s).max(initial=1.0):
        raise InputError(
            f"{rows[-1].epoch.place}: the states end here, before STOP_TIME "
            f"({format_utc(read_time(meta['STOP_TIME'], meta)[0])}); the file may be cut short"
        )
    if "USEABLE_START_TIME" in meta:
        first_s = max(first_s, seconds(meta["USEABLE_START_TIME"]))
    if "USEABLE_STOP_TIME" in meta:
        last_s = min(last_s, seconds(meta["USEABLE_STOP_TIME"]))
    if last_s < first_s:
        raise InputError(f"{meta.place}: no state of this segment is in its useable span")
    return Segment(t_s, *to_gcrf(meta["REF_FRAME"], origin, t_s, r, v), first_s, last_s)
