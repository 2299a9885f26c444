"""The reference frames and time systems that an ephemeris may be written in."""

import re
from datetime import datetime, timedelta

import erfa
import numpy as np

from sim.arrays import Array
from sim.astro.files.fields import Field
from sim.astro.frames import itrf_to_gcrf, rotate, rotate_back, spin_velocity, teme_to_gcrf
from sim.astro.timescales import (
    TAI_MINUS_GPS_S,
    TT_MINUS_TAI_S,
    julian_date,
    julian_date_tt,
    utc_from_gps_clock,
)
from sim.errors import InputError

_AHEAD_OF_GPS_S = {
    "GPS": 0.0,
    "TAI": TAI_MINUS_GPS_S,
    "TT": TAI_MINUS_GPS_S + TT_MINUS_TAI_S,
    "TDB": TAI_MINUS_GPS_S + TT_MINUS_TAI_S,
}
TIME_SYSTEMS = ("UTC", "UT1", *_AHEAD_OF_GPS_S)

_FROM_GCRF_OF_DATE = {"MOD": erfa.pmat06, "TOD": erfa.pnm00b}


def to_utc(reading: datetime, system: str) -> datetime:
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
            f"{frame.place}: REF_FRAME is {frame.text[:40]!r}; Boresight reads GCRF, ICRF, "
            "EME2000, TEME, TOD, MOD and ITRF"
        )
    return rotate(matrices, r), rotate(matrices, v)
