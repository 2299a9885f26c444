"""Writes a CCSDS Orbit Ephemeris Message, version 2.0, in keyword notation."""

import unicodedata
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from sim.arrays import Array
from sim.astro.timescales import utc_labels
from sim.text import one_line


def write_oem(
    path: Path, name: str, start: datetime, t_s: Array, r: Array, v: Array, identifier: str = ""
) -> None:
    """Saves one satellite's GCRF states, in SI, at `t_s` seconds after `start`."""
    times = utc_labels(start, t_s)
    header = f"""\
CCSDS_OEM_VERS = 2.0
CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}
ORIGINATOR = BORESIGHT

META_START
OBJECT_NAME = {_ascii(name)}
OBJECT_ID = {_ascii(identifier)}
CENTER_NAME = EARTH
REF_FRAME = GCRF
TIME_SYSTEM = UTC
START_TIME = {times[0]}
STOP_TIME = {times[-1]}
INTERPOLATION = LAGRANGE
INTERPOLATION_DEGREE = {min(7, len(times) - 1)}
META_STOP

"""
    row = "{} {:.7f} {:.7f} {:.7f} {:.10f} {:.10f} {:.10f}\n"
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(header)
        for time, state_km in zip(times, (np.hstack([r, v]) / 1e3).tolist(), strict=True):
            file.write(row.format(time, *state_km))


def _ascii(text: str) -> str:
    """The standard allows only printable ASCII, and no empty value."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return one_line(plain)[:200] or "UNKNOWN"
