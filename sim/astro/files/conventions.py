"""The reference frames, time systems and units that states may be written in."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

import erfa
import numpy as np

from flight.constants import EARTH_FLATTENING, EARTH_RADIUS
from sim.arrays import Array
from sim.astro.files.fields import Block, Field
from sim.astro.frames import itrf_to_gcrf, rotate, rotate_back, spin_velocity, teme_to_gcrf
from sim.astro.timescales import (
    TAI_MINUS_GPS_S,
    TT_MINUS_TAI_S,
    elapsed_s,
    julian_date,
    julian_date_tt,
    utc_from_gps_clock,
)
from sim.errors import InputError

STATE_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}

_AHEAD_OF_GPS_S = {
    "GPS": 0.0,
    "TAI": TAI_MINUS_GPS_S,
    "TT": TAI_MINUS_GPS_S + TT_MINUS_TAI_S,
    "TDB": TAI_MINUS_GPS_S + TT_MINUS_TAI_S,
}
_TIME_SYSTEMS = ("UTC", "UT1", *_AHEAD_OF_GPS_S)

_FROM_GCRF_OF_DATE = {"MOD": erfa.pmat06, "TOD": erfa.pnm00b}
_LEAP_SECOND = re.compile(r"(?<=23:59:)60")
_FARTHEST_M = 2e9
_FASTEST_M_S = 20e3


def check_metadata(meta: Block) -> None:
    meta.require("CENTER_NAME", "EARTH")
    meta.require("TIME_SYSTEM", *_TIME_SYSTEMS)
    if "REF_FRAME_EPOCH" in meta and meta.text("REF_FRAME").upper() in ("TEME", "TOD", "MOD"):
        frozen = meta["REF_FRAME_EPOCH"]
        if "EPOCH" not in meta or frozen.time() != meta["EPOCH"].time():
            raise InputError(f"{frozen.place}: Boresight reads this frame only of date")


def checked_states(km: list[list[float]], places: Sequence[str], kind: str) -> tuple[Array, Array]:
    """Positions and velocities in SI."""
    r, v = np.hsplit(np.array(km).clip(-1e30, 1e30) * 1e3, 2)
    radius, speed = np.linalg.norm(r, axis=1), np.linalg.norm(v, axis=1)
    for wrong, problem in (
        (radius < EARTH_RADIUS * (1 - EARTH_FLATTENING), "this position is inside the Earth"),
        (radius > _FARTHEST_M, f"this position is far beyond the Moon; an {kind} is in km"),
        (speed > _FASTEST_M_S, f"this speed is too great for an Earth orbit; an {kind} is in km/s"),
    ):
        if wrong.any():
            raise InputError(f"{places[wrong.argmax()]}: {problem}")
    return r, v


def read_time(field: Field, meta: Block) -> tuple[datetime, int]:
    """The time in UTC, and one second more if it is in a leap second, which datetime lacks."""
    text, leap_s = _LEAP_SECOND.subn("59", field.text)
    return _to_utc(field._replace(text=text).time(), meta["TIME_SYSTEM"].text.upper()), leap_s


def seconds_since(origin: datetime, field: Field, meta: Block) -> float:
    when, leap_s = read_time(field, meta)
    return elapsed_s(origin, when) + leap_s


def _to_utc(reading: datetime, system: str) -> datetime:
    if system not in _AHEAD_OF_GPS_S:
        return reading
    ahead_s = _AHEAD_OF_GPS_S[system]
    if system == "TDB":
        ahead_s += float(erfa.dtdb(*julian_date(reading), 0.0, 0.0, 0.0, 0.0))
    return utc_from_gps_clock(reading - timedelta(seconds=ahead_s))


def to_gcrf(frame: Field, epoch: datetime, t_s: Array, r: Array, v: Array) -> tuple[Array, Array]:
    name = frame.text.upper()
    if name in ("GCRF", "ICRF"):
        return r, v
    if name in ("EME2000", "J2000"):
        bias = erfa.bp06(erfa.DJ00, 0.0)[0]
        return rotate_back(bias, r), rotate_back(bias, v)
    if name in _FROM_GCRF_OF_DATE:
        matrices = np.swapaxes(_FROM_GCRF_OF_DATE[name](*julian_date_tt(epoch, t_s)), 1, 2)
    elif name == "TEME":
        matrices = teme_to_gcrf(epoch, t_s)
    elif re.fullmatch(r"ITRF[-_ ]?\d*|TDR|GRC|ECEF", name):
        matrices, v = itrf_to_gcrf(epoch, t_s), v + spin_velocity(r)
    else:
        raise InputError(
            f"{frame.place}: {frame.key} is {frame.text[:40]!r}; Boresight reads GCRF, ICRF, "
            "EME2000, TEME, TOD, MOD and ITRF"
        )
    return rotate(matrices, r), rotate(matrices, v)
