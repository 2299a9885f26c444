"""How well a wide formation is held, from the truth alone.

A follower's view error is the change in its view zenith, from what it was in the nominal first
orbit when the leader was as far from its node.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import Array, Mask
from sim.astro.timescales import DAY_S
from sim.attachment import Summary
from sim.formation.sight import latitude_argument, view_zenith_deg
from sim.maintenance.gaps import Gaps, nearest_gaps
from sim.operator.maintenance.nominal import Nominal
from sim.scenario.doubts import some

_PARTED = 1.2  # times the keep-out distance, for a whole orbit


class Stretch(NamedTuple):
    """Its first time is the last one of the stretch before."""

    t_s: Array
    states: Array  # (time, satellite, 6)
    origin: Array  # (time, 6): the leader or, once it is lost, the orbit that stands in for it
    alive: Mask  # (time, satellite)


class Onset:
    """When a condition has first held for a whole orbit."""

    def __init__(self, period_s: float, t_s: float | None) -> None:
        self._period_s = period_s
        self._failed_s = 0.0
        self.t_s = t_s

    def watch(self, t_s: Array, holds: Mask) -> Mask:
        """Which of those times come after it."""
        if self.t_s is None:
            failed_s = np.maximum.accumulate(np.where(holds, self._failed_s, t_s))
            self._failed_s = failed_s[-1]
            if (has_held := t_s - failed_s >= self._period_s).any():
                self.t_s = float(t_s[has_held.argmax()])
        return t_s >= (np.inf if self.t_s is None else self.t_s)


class Scores:
    """With an `arrival_s` they start together, and are judged as they part and as they arrive."""

    def __init__(self, nominal: Nominal, arrival_s: float | None = None) -> None:
        self._scenario, self._table = nominal.scenario, nominal.table
        self._arrival_s = arrival_s
        phases = np.unwrap(latitude_argument(nominal.states[:, 0], nominal.pole))
        once = phases < phases[0] + 2 * np.pi
        self._phases = phases[once]
        states = nominal.states[once]
        self._zeniths_deg = self._zenith_deg(states, states[:, 0], nominal.pole)
        start_s = 0.0 if arrival_s is None else None
        self.parted = Onset(nominal.period_s, start_s)
        self.deployed = Onset(nominal.period_s, start_s)
        count = self._scenario.satellite_count
        self.max_error_deg = np.zeros(count)
        self.error_deg = np.zeros(count)  # these two are the worst of the last stretch
        self.nearest_m = np.full(count, np.inf)
        self.lost: list[int] = []
        self.breach: Summary | None = None  # the first view beyond the tolerance
        self._closest: Summary | None = None
        self._closest_to_lost: Summary | None = None

    def add(self, stretch: Stretch) -> None:
        t_s, states, origin, alive = stretch
        pole = self._scenario.ephemeris.itrf_to_gcrf(t_s[:1])[0, :, 2]
        phases = latitude_argument(origin, pole)
        nominal = [
            np.interp(phases, self._phases, one, period=2 * np.pi) for one in self._zeniths_deg.T
        ]
        errors = np.abs(self._zenith_deg(states, origin, pole) - np.transpose(nominal)) * alive
        errors[:, 0] = 0
        self.error_deg = errors.max(axis=0)

        tolerance_deg = self._table.tolerance_deg
        is_there = (errors.max(axis=1) <= tolerance_deg) & (t_s >= (self._arrival_s or 0))
        is_deployed = self.deployed.watch(t_s, is_there)
        errors *= is_deployed[:, None]
        self.lost = np.flatnonzero(~alive[-1]).tolist()
        self.max_error_deg = np.maximum(self.max_error_deg, errors.max(axis=0))
        if self.breach is None and (over := np.argwhere(errors > tolerance_deg)).size:
            self.breach = {"t_s": float(t_s[over[0, 0]]), "sat": int(errors[over[0, 0]].argmax())}
        if len(t_s) > 1 and alive.shape[1] > 1:
            self._add_gaps(stretch, is_deployed[1:])

    def _add_gaps(self, stretch: Stretch, is_deployed: Mask) -> None:
        t_s, states, _, alive = stretch
        gaps = nearest_gaps(t_s, states, alive[:, None] & alive[..., None])
        self.nearest_m = gaps.by_satellite_m
        has_parted = self.parted.watch(t_s[1:], gaps.distance_m >= _PARTED * self.keep_out_m)
        has_parted |= is_deployed  # or a pair that never parts would excuse them all
        self._closest = _closer(self._closest, gaps, has_parted)
        if not alive.all():
            gaps = nearest_gaps(t_s, states, alive[:, None] ^ alive[..., None])
            self._closest_to_lost = _closer(self._closest_to_lost, gaps, has_parted)

    def _zenith_deg(self, states: Array, origin: Array, pole: Array) -> Array:
        return view_zenith_deg(
            states[..., :3], origin[:, None, :3], pole, self._scenario.flattening
        )

    @property
    def keep_out_m(self) -> float:
        return 1e3 * self._table.keep_out_km

    @property
    def keeps_out(self) -> bool:
        return self._closest is None or bool(self._closest["distance_m"] >= self.keep_out_m)

    @property
    def survives(self) -> bool:
        """Whether two satellites are left to be a formation."""
        return not self.lost or len(self.lost) < len(self.error_deg) - 1

    def summary(self, dv_m_s: list[float], burns: list[int]) -> Summary:
        is_judged = self.deployed.t_s is not None
        errors = [float(one) if is_judged else None for one in self.max_error_deg]
        return {
            "passed": is_judged and self.breach is None and self.keeps_out and self.survives,
            "method": self._table.method,
            "tolerance_deg": self._table.tolerance_deg,
            "keep_out_km": self._table.keep_out_km,
            "fuel_m_s": self._table.fuel_m_s,
            "max_view_error_deg": float(self.max_error_deg.max()) if is_judged else None,
            "lost_day": self.breach and self.breach["t_s"] / DAY_S,
            "lost": self.lost,
            "closest_approach": self._closest,
            "closest_to_lost": self._closest_to_lost,
            "satellites": [
                {"sat": sat, "dv_m_s": dv, "burns": count, "max_view_error_deg": error}
                for sat, (dv, count, error) in enumerate(zip(dv_m_s, burns, errors, strict=True))
            ],
        }

    def warnings(self) -> list[str]:
        if not self.lost:
            return []
        lost = f"lost, and not judged from then on: satellite {some(list(map(str, self.lost)))}"
        near = self._closest_to_lost
        if near is None or near["distance_m"] >= self.keep_out_m:
            return [lost]
        return [
            lost,
            f"satellites {near['first']} and {near['second']}, one of them lost, pass within "
            f"{near['distance_m'] / 1e3:.2f} km on day {near['t_s'] / DAY_S:.1f}; nothing on board "
            "knows where a lost satellite drifts",
        ]


def _closer(so_far: Summary | None, gaps: Gaps, is_judged: Mask) -> Summary | None:
    distance_m = np.where(is_judged, gaps.distance_m, np.inf)
    at = distance_m.argmin()
    if distance_m[at] >= (so_far["distance_m"] if so_far else np.inf):
        return so_far
    first, second = gaps.pairs[at].tolist()
    t_s = float(gaps.t_s[at])
    return {"distance_m": float(distance_m[at]), "t_s": t_s, "first": first, "second": second}
