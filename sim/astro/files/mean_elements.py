"""The mean elements of a TLE or an OMM, flown with SGP4."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from flight.constants import EARTH_RADIUS
from sim.arrays import Array
from sim.astro.frames import rotate, teme_to_gcrf
from sim.astro.timescales import DAY_S, elapsed_s, format_utc, julian_date, utc_after
from sim.errors import InputError

STALE_DAYS = 14
USELESS_DAYS = 90
NOT_SGP4 = "these elements are for SGP4-XP (ephemeris type 4); Boresight flies SGP4"

_REENTRY_RADIUS_M = EARTH_RADIUS + 60e3
_SGP4_ORIGIN = datetime(1949, 12, 31, tzinfo=UTC)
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
        farthest_s = max(age_s.min(initial=0.0), age_s.max(initial=0.0), key=abs)
        if abs(farthest_s) > USELESS_DAYS * DAY_S:
            raise InputError(
                f"{self._staleness(farthest_s)}, and past {USELESS_DAYS} days they say nothing "
                "useful; get elements nearer the time"
            )
        # Some time after a re-entry SGP4 gives plausible states again, so look along the way.
        self._teme_states(np.linspace(0.0, farthest_s, 200))
        r_teme, v_teme = self._teme_states(age_s)
        to_gcrf = teme_to_gcrf(self.epoch, age_s)
        return rotate(to_gcrf, r_teme), rotate(to_gcrf, v_teme)

    def warnings(self, start: datetime, duration_s: float = 0.0) -> list[str]:
        age_s = elapsed_s(self.epoch, start)
        farthest_s = max(age_s, age_s + duration_s, key=abs)
        if abs(farthest_s) <= STALE_DAYS * DAY_S:
            return []
        return [f"{self._staleness(farthest_s)}; expect errors of tens of kilometres or more"]

    def _staleness(self, age_s: float) -> str:
        return (
            f"{self.name}: the elements are stale: they are used {abs(age_s) / DAY_S:.0f} days "
            f"{'after' if age_s > 0 else 'before'} their epoch, {format_utc(self.epoch)}"
        )

    def _teme_states(self, age_s: Array) -> tuple[Array, Array]:
        day, fraction = julian_date(self.epoch, age_s)
        codes, r_km, v_km_s = self._model().sgp4_array(np.full_like(fraction, day), fraction)
        failed = (codes != 0) | ~(np.linalg.norm(r_km, axis=1) * 1e3 > _REENTRY_RADIUS_M)
        if failed.any():
            first = np.flatnonzero(failed)[np.abs(age_s[failed]).argmin()]
            when = format_utc(utc_after(self.epoch, float(age_s[first])), "minutes")
            if codes[first] in _DECAY_CODES:
                raise InputError(f"{self.name}: by these elements it has decayed by {when}")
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
