"""Coordinates, times and lists of satellites, as an operator types or pastes them."""

import re
from typing import NamedTuple

from sim.astro.places.notation import parse_position, split_place
from sim.astro.timescales import gps_ms, parse_utc
from sim.errors import InputError

_LAST_SATELLITE = 255
_DELAY = re.compile(r"\+(\d{1,9}(?:\.\d*)?)\s*(s|m|min|h|)")
_UNIT_S = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600}


def parse_place(text: str) -> tuple[float, float]:
    """Latitude and longitude: `-33.9 18.4`, `33.9S,18.4E` or `33°55'S 18°25'E`."""
    parts = split_place(text)
    if len(parts) != 2:
        raise InputError(
            f"{text[:80]!r} is not a target; give a latitude and a longitude, such as "
            "-33.9 18.4 or 33.9S 18.4E, or else leader-nadir or own-nadir"
        )
    return parse_position(*parts)


class Moment(NamedTuple):
    ms: int
    is_delay: bool

    def gps_ms(self, onboard_ms: int) -> int:
        return self.ms + onboard_ms if self.is_delay else self.ms


def parse_moment(text: str) -> Moment:
    """A UTC time, or a delay on the satellite's clock such as `+90`, `+5m` or `+2h`."""
    if not text.strip().startswith("+"):
        return Moment(gps_ms(parse_utc(text)), False)
    if not (delay := _DELAY.fullmatch(text.strip().lower())):
        raise InputError(f"{text[:60]!r} is not a delay; write it like +90s, +5m or +2h")
    return Moment(round(1000 * float(delay[1]) * _UNIT_S[delay[2]]), True)


def parse_satellites(text: str) -> list[int]:
    """`3`, `1,4` or `0-8`."""
    sats: set[int] = set()
    for part in text.split(","):
        ends = re.fullmatch(r"\s*(\d{1,3})(?:[-–](\d{1,3}))?\s*", part)
        if not ends or not int(ends[1]) <= int(ends[2] or ends[1]) <= _LAST_SATELLITE:
            raise InputError(
                f"--sat takes numbers up to {_LAST_SATELLITE}, such as 3 or 1,4 or 0-8; "
                f"not {text[:60]!r}"
            )
        sats.update(range(int(ends[1]), int(ends[2] or ends[1]) + 1))
    return sorted(sats)
