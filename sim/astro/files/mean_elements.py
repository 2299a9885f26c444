"""The mean elements of a TLE or an OMM, flown with SGP4."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from sim.arrays import Array
from sim.astro.files.ageing import REENTRY_RADIUS_M, age_warnings, checked_age, decayed
from sim.astro.frames import rotate, teme_to_gcrf
from sim.astro.timescales import elapsed_s, format_utc, julian_date, utc_after
from sim.errors import InputError

NOT_SGP4 = "these elements are for SGP4-XP (ephemeris type 4); Boresight flies SGP4"

_SGP4_ORIGIN = datetime(1949, 12, 31, tzinfo=UTC)
_WAY = np.linspace(0.0, 1.0, 200)
_DECAY_CODES = (0, 1, 4, 6)  # none but too low; eccentricity or size run out; under the ground


@dataclass(frozen=True)
class MeanElements:
    name: str
    identifier: str
    epoch: datetime
    revolutions_per_day: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float
    bstar: float  # per Earth radius
    end: None = None

    def __post_init__(self) -> None:
        for what, value, low, high in (
            ("mean motion", self.revolutions_per_day, 0.01, 20),
            ("eccentricity", self.eccentricity, 0, 0.9999999),
            ("inclination", self.inclination_deg, 0, 180),
            ("node", self.raan_deg, -360, 360),
            ("argument of perigee", self.argp_deg, -360, 360),
            ("mean anomaly", self.mean_anomaly_deg, -360, 360),
            ("drag term", self.bstar, -100, 100),
        ):
            if not low <= value <= high:
                raise InputError(f"the {what} is {value:g}; it must be from {low} to {high}")

    def states(self, start: datetime, t_s: ArrayLike) -> tuple[Array, Array]:
        age_s = elapsed_s(self.epoch, start) + np.atleast_1d(np.asarray(t_s, dtype=np.float64))
        # Some time after a re-entry SGP4 gives plausible states again, so look along the way.
        r_teme, v_teme = self._teme_states(np.append(_WAY * checked_age(self, age_s), age_s))
        to_gcrf = teme_to_gcrf(start, t_s)
        return rotate(to_gcrf, r_teme[len(_WAY) :]), rotate(to_gcrf, v_teme[len(_WAY) :])

    def warnings(self, start: datetime, duration_s: float = 0.0) -> list[str]:
        return age_warnings(self, start, duration_s)

    def _teme_states(self, age_s: Array) -> tuple[Array, Array]:
        day, fraction = julian_date(self.epoch, age_s)
        codes, r_km, v_km_s = self._model().sgp4_array(np.full_like(fraction, day), fraction)
        failed = (codes != 0) | ~(np.linalg.norm(r_km, axis=1) * 1e3 > REENTRY_RADIUS_M)
        if failed.any():
            first = np.flatnonzero(failed)[np.abs(age_s[failed]).argmin()]
            if codes[first] in _DECAY_CODES:
                raise decayed(self, float(age_s[first]))
            when = format_utc(utc_after(self.epoch, float(age_s[first])), "minutes")
            raise InputError(f"{self.name}: SGP4 fails at {when}: {SGP4_ERRORS[codes[first]]}")
        return r_km * 1e3, v_km_s * 1e3

    def _model(self) -> Satrec:
        model = Satrec()
        model.sgp4init(
            WGS72,
            "i",
            0,  # the catalogue number and the two derivatives of the mean motion play no part
            (self.epoch - _SGP4_ORIGIN) / timedelta(days=1),
            self.bstar,
            0.0,
            0.0,
            self.eccentricity,
            math.radians(self.argp_deg),
            math.radians(self.inclination_deg),
            math.radians(self.mean_anomaly_deg),
            self.revolutions_per_day * math.tau / 1440,
            math.radians(self.raan_deg),
        )
        return model
