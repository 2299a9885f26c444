"""UTC, and the continuous time scales behind it. Leap seconds come from ERFA's table.

After the table's last entry no further leap second is assumed.
"""

import re
from bisect import bisect_right
from datetime import UTC, datetime, timedelta
from typing import Any

import erfa
import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.arrays import Array
from sim.errors import InputError

DAY_S = 86400.0
TAI_MINUS_GPS_S = 19.0
TT_MINUS_TAI_S = 32.184
FIRST_YEAR, LAST_YEAR = 1957, 2099

_GPS_ORIGIN = datetime(1980, 1, 6, tzinfo=UTC)
_GPS_ORIGIN_64 = np.datetime64("1980-01-06", "ms")
_GPS_ORIGIN_JD = 2444244.5

_LEAPS = [row for row in erfa.leap_seconds.get().tolist() if row[0] >= 1972]
_LEAP_DAYS = [datetime(year, month, 1, tzinfo=UTC) for year, month, _ in _LEAPS]
_LEAP_UTC_MS = np.array([(day - _GPS_ORIGIN) // timedelta(milliseconds=1) for day in _LEAP_DAYS])
_GPS_MINUS_UTC_MS = np.array([round(1000 * (tai - TAI_MINUS_GPS_S)) for _, _, tai in _LEAPS])
_LEAP_GPS_MS = _LEAP_UTC_MS + _GPS_MINUS_UTC_MS  # when each leap second ends

_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})(?=$|[T ])")


def parse_utc(text: str) -> datetime:
    """An ISO 8601 date or time, by calendar or by day of the year. With no zone it is UTC."""
    iso = re.sub(r"\s*(UTC|GMT|Z)$", "Z", text.strip().upper().replace("/", "-"))
    iso = iso if ":" in iso or "T" in iso else iso.removesuffix("Z")
    try:
        if ordinal := _DAY_OF_YEAR.match(iso):
            day = datetime(int(ordinal[1]), 1, 1) + timedelta(days=int(ordinal[2]) - 1)
            if day.year == int(ordinal[1]):
                iso = day.date().isoformat() + iso[ordinal.end() :]
        when = datetime.fromisoformat(iso)
    except (ValueError, OverflowError):
        raise InputError(
            f"{text[:60]!r} is not a time; write it like 2027-03-20T12:00:00Z"
        ) from None
    if not FIRST_YEAR <= when.year <= LAST_YEAR:
        raise InputError(f"{text!r} is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    return when.astimezone(UTC) if when.tzinfo else when.replace(tzinfo=UTC)


def format_utc(when: datetime, timespec: str = "seconds") -> str:
    return when.astimezone(UTC).isoformat(timespec=timespec).replace("+00:00", "Z")


def gps_minus_utc_s(when: datetime) -> float:
    return float(_GPS_MINUS_UTC_MS[max(bisect_right(_LEAP_DAYS, when) - 1, 0)]) / 1000


def gps_ms(when: datetime) -> int:
    """GPS milliseconds since 1980-01-06."""
    return round((when - _GPS_ORIGIN) / timedelta(milliseconds=1) + 1000 * gps_minus_utc_s(when))


def utc_from_gps_ms(ms: ArrayLike) -> NDArray[np.datetime64]:
    """UTC as datetime64[ms]. A leap second, which it cannot show, reads as the next second."""
    gps = np.asarray(ms, dtype=np.int64)
    utc = gps - _leap_ms(gps)
    times: NDArray[np.datetime64] = _GPS_ORIGIN_64 + utc.astype("timedelta64[ms]")
    return times


def utc_labels(start: datetime, t_s: Array) -> list[str]:
    """ISO 8601 to the microsecond, with no zone. A leap second is 23:59:60."""
    start_us = (start - _GPS_ORIGIN) // timedelta(microseconds=1)
    gps_us = start_us + np.rint((t_s + gps_minus_utc_s(start)) * 1e6).astype(np.int64)
    # With the offset of a second later, a leap second reads as a second 23:59:59.
    now_ms, soon_ms = _leap_ms(gps_us // 1000), _leap_ms(gps_us // 1000 + 1000)
    utc = _GPS_ORIGIN_64 + (gps_us - 1000 * soon_ms).astype("timedelta64[us]")
    labels: list[str] = np.datetime_as_string(utc).tolist()
    for k in np.flatnonzero(soon_ms > now_ms):
        labels[k] = labels[k].replace("23:59:59", "23:59:60")
    return labels


def utc_of(time_ms: int) -> datetime:
    """The inverse of `gps_ms`."""
    return utc_from_gps_clock(_GPS_ORIGIN + timedelta(milliseconds=time_ms))


def elapsed_s(start: datetime, end: datetime) -> float:
    """Seconds that really pass between two UTC times, leap seconds included."""
    return (end - start).total_seconds() + gps_minus_utc_s(end) - gps_minus_utc_s(start)


def utc_after(start: datetime, t_s: float) -> datetime:
    """The UTC time at which `t_s` seconds have passed since `start`."""
    return utc_from_gps_clock(start + timedelta(seconds=t_s + gps_minus_utc_s(start)))


def utc_from_gps_clock(reading: datetime) -> datetime:
    """The UTC time at which a calendar clock that keeps GPS time shows `reading`."""
    gps = (reading - _GPS_ORIGIN) // timedelta(milliseconds=1)
    return reading - timedelta(milliseconds=int(_leap_ms(gps)))


def julian_date(epoch: datetime, t_s: ArrayLike = 0.0) -> tuple[float, Array]:
    """ERFA's two-part Julian date of a clock that shows `epoch` and then runs for `t_s`."""
    since = epoch - _GPS_ORIGIN
    seconds = since.seconds + since.microseconds / 1e6 + np.asarray(t_s, dtype=np.float64)
    return _GPS_ORIGIN_JD + since.days, seconds / DAY_S


def julian_date_tt(epoch: datetime, t_s: ArrayLike = 0.0) -> tuple[float, Array]:
    """The same instants in Terrestrial Time, which the ephemerides take."""
    tt_minus_utc_s = gps_minus_utc_s(epoch) + TAI_MINUS_GPS_S + TT_MINUS_TAI_S
    return julian_date(epoch, np.asarray(t_s, dtype=np.float64) + tt_minus_utc_s)


def _leap_ms(at_gps_ms: ArrayLike) -> Any:
    index = np.searchsorted(_LEAP_GPS_MS, np.asarray(at_gps_ms), side="right") - 1
    return _GPS_MINUS_UTC_MS[np.maximum(index, 0)]
