"""An orbit under J2 alone, in closed form: fast enough for years, and free of drag."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from flight.constants import EARTH_RADIUS, J2, MU
from ground.planning.secular import Rates, secular_rates
from sim.arrays import Array
from sim.astro.elements import Elements, from_state, mean_to_true, to_state, true_to_mean
from sim.astro.files.ageing import DECAYED_KM
from sim.astro.files.mean_elements import MeanElements
from sim.astro.files.orbit import Orbit
from sim.astro.frames import rotate, rotate_back, teme_to_gcrf
from sim.astro.mean import mean_semi_major_axis
from sim.astro.timescales import DAY_S, elapsed_s
from sim.errors import InputError

_DRAG_MATTERS_KM = 300


@dataclass(frozen=True)
class J2Orbit:
    """Mean elements at the epoch, on the equator of date (TEME)."""

    name: str
    epoch: datetime
    a_m: float
    e: float
    inclination_rad: float
    raan_rad: float = 0.0
    argp_rad: float = 0.0
    mean_anomaly_rad: float = 0.0
    identifier: str = ""
    end: None = None

    @classmethod
    def matching(cls, orbit: Orbit, epoch: datetime) -> Self:
        """The mean orbit that passes through another's state at the epoch."""
        if isinstance(orbit, cls) and orbit.epoch == epoch:
            return orbit
        if isinstance(orbit, MeanElements):
            orbit.states(epoch, DAY_S)  # refuses one that comes down within the day
        to_gcrf = teme_to_gcrf(epoch, 0.0)
        state = rotate_back(to_gcrf, np.vstack(orbit.states(epoch, 0.0))).ravel()
        _require_orbit(orbit.name, state)
        mean_state = state
        for _ in range(4):  # each pass gains about three digits
            mean_state = mean_state + state - _osculating(from_state(mean_state))
        _, e, inclination, raan, argp, anomaly = map(float, from_state(mean_state))
        # The size sets the drift along the track, so take it from the energy, good at any e.
        a_m = float(mean_semi_major_axis(state, (0.0, 0.0, 1.0)))
        mean_anomaly = float(true_to_mean(anomaly, e))
        return cls(
            orbit.name, epoch, a_m, e, inclination, raan, argp, mean_anomaly, orbit.identifier
        )

    @property
    def rates(self) -> Rates:
        return secular_rates(self.a_m, self.e, self.inclination_rad)

    def elements(self, t_s: Array) -> Elements:
        """The mean elements at `t_s` seconds after the epoch."""
        rates = self.rates
        return Elements(
            self.a_m,
            self.e,
            self.inclination_rad,
            self.raan_rad + rates.node * t_s,
            self.argp_rad + rates.perigee * t_s,
            mean_to_true(self.mean_anomaly_rad + rates.mean_anomaly * t_s, self.e),
        )

    def states(self, start: datetime, t_s: ArrayLike) -> tuple[Array, Array]:
        times = elapsed_s(self.epoch, start) + np.atleast_1d(np.asarray(t_s, dtype=float))
        states, to_gcrf = _osculating(self.elements(times)), teme_to_gcrf(start, t_s)
        return rotate(to_gcrf, states[:, :3]), rotate(to_gcrf, states[:, 3:])

    def warnings(self, start: datetime, duration_s: float = 0.0) -> list[str]:
        perigee_km = (self.a_m * (1 - self.e) - EARTH_RADIUS) / 1e3
        if perigee_km >= _DRAG_MATTERS_KM or duration_s <= DAY_S:
            return []
        return [f"drag is left out, and soon brings down a perigee of {perigee_km:.0f} km"]


def _require_orbit(name: str, state: Array) -> None:
    r, v = state[:3], state[3:]
    if v @ v >= 2 * MU / np.linalg.norm(r):
        raise InputError(f"{name}: it is fast enough to escape, so it has no orbit to plan with")
    a_m, e, *_ = from_state(state)
    if not (perigee_km := (a_m * (1 - e) - EARTH_RADIUS) / 1e3) > DECAYED_KM:
        raise InputError(f"{name}: it has decayed: its perigee is at {perigee_km:,.0f} km")


def _osculating(mean: Elements) -> Array:
    """States with J2's twice-an-orbit terms added: Brouwer's, without those of order J2·e."""
    a, e, inclination, raan, argp, anomaly = mean
    p, u, n = a * (1 - e * e), argp + anomaly, np.sqrt(MU / a**3)
    k = J2 / 2 * (EARTH_RADIUS / p) ** 2
    cos_i, sin_i = np.cos(inclination), np.sin(inclination)
    cos_2u, sin_2u = np.cos(2 * u), np.sin(2 * u)
    flatness = 1.5 * (3 * cos_i**2 - 1)

    r = p / (1 + e * np.cos(anomaly))
    climb = np.sqrt(MU / p) * e * np.sin(anomaly) - n * k * p * sin_i**2 * sin_2u
    sweep = np.sqrt(MU * p) / r + n * k * p * (sin_i**2 * cos_2u + flatness)
    r = r * (1 - k * np.sqrt(1 - e * e) * flatness) + k * p / 2 * sin_i**2 * cos_2u

    # A circle of unit speed through the shifted point gives the radial and forward directions.
    circle = to_state(
        Elements(
            MU,
            0.0,
            inclination + 1.5 * k * cos_i * sin_i * cos_2u,
            raan + 1.5 * k * cos_i * sin_2u,
            0.0,
            u - k / 4 * (7 * cos_i**2 - 1) * sin_2u,
        )
    )
    up, forward = circle[..., :3].T / MU, circle[..., 3:].T
    return np.concatenate([r * up, climb * up + sweep * forward]).T
