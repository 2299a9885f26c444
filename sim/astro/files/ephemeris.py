"""An orbit given as a table of states, and interpolation in it."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Array, Indices, Mask
from sim.astro.timescales import elapsed_s, format_utc, utc_after
from sim.errors import InputError

_TERMS = 8
_SLACK_S = 1e-3  # files round their times
_DENSE_STEP_RAD = 0.2
_WIDEST_STEP_RAD = 1.1  # a sixth of an orbit


@dataclass(frozen=True, eq=False)
class Segment:
    """A smooth arc in GCRF. A manoeuvre starts a new one."""

    t_s: Array
    r: Array
    v: Array
    first_s: float  # the usable span, which the states may overhang
    last_s: float

    def interpolate(self, t_s: Array) -> tuple[Array, Array]:
        """Polynomials of degree 7 through the nearest states.

        Hermite's bridges wide steps, but magnifies any mismatch between positions and velocities,
        such as SGP4 has. So a table that is dense enough gets Lagrange's, on each separately.
        """
        if len(self.t_s) >= _TERMS and self._steps_rad().max() <= _DENSE_STEP_RAD:
            return self._lagrange(t_s)
        return self._hermite(t_s)

    def covers(self, t_s: Array) -> Mask:
        """Which times are in the usable span, and not in a hole too wide to bridge."""
        after = np.minimum(np.searchsorted(self.t_s, t_s), len(self.t_s) - 1)
        before = np.maximum(after - 1, 0)
        on_node = np.minimum(abs(t_s - self.t_s[before]), abs(t_s - self.t_s[after])) <= _SLACK_S
        inside = (t_s >= self.first_s - _SLACK_S) & (t_s <= self.last_s + _SLACK_S)
        return np.asarray(inside & (on_node | (self._steps_rad()[after] <= _WIDEST_STEP_RAD)))

    def _steps_rad(self) -> Array:
        """About how far round the Earth the satellite went to reach each state."""
        rate = np.linalg.norm(self.v, axis=1) / np.linalg.norm(self.r, axis=1)
        return np.asarray(rate * np.diff(self.t_s, prepend=self.t_s[0]))

    def _nearest_rows(self, t_s: Array, count: int) -> Indices:
        first = np.clip(np.searchsorted(self.t_s, t_s) - count // 2, 0, len(self.t_s) - count)
        return first + np.arange(count)[:, None]

    def _lagrange(self, t_s: Array) -> tuple[Array, Array]:
        rows = self._nearest_rows(t_s, _TERMS)
        nodes = self.t_s[rows]
        r, v = np.zeros((2, len(t_s), 3))
        for k, row in enumerate(rows):
            others = np.delete(nodes, k, axis=0)
            weight = np.prod((t_s - others) / (nodes[k] - others), axis=0)[:, None]
            r += weight * self.r[row]
            v += weight * self.v[row]
        return r, v

    def _hermite(self, t_s: Array) -> tuple[Array, Array]:
        """Newton's divided differences with each node doubled; v is the slope of r."""
        rows = self._nearest_rows(t_s, min(_TERMS // 2, len(self.t_s))).repeat(2, axis=0)
        nodes, terms = self.t_s[rows][..., None], self.r[rows]
        terms[2::2] = (terms[2::2] - terms[:-2:2]) / (nodes[2::2] - nodes[:-2:2])
        terms[1::2] = self.v[rows[::2]]
        for k in range(2, len(rows)):
            terms[k:] = (terms[k:] - terms[k - 1 : -1]) / (nodes[k:] - nodes[:-k])
        r = v = np.zeros((len(t_s), 3))
        for offset_s, term in zip(t_s[:, None] - nodes[::-1], terms[::-1], strict=True):
            r, v = r * offset_s + term, v * offset_s + r
        return r, v


@dataclass(frozen=True, eq=False)
class Ephemeris:
    name: str
    identifier: str
    origin: datetime  # of the segments' times
    segments: list[Segment]  # where two overlap, the later one holds

    @property
    def epoch(self) -> datetime:
        return utc_after(self.origin, min(segment.first_s for segment in self.segments))

    @property
    def end(self) -> datetime:
        return utc_after(self.origin, max(segment.last_s for segment in self.segments))

    def states(self, start: datetime, t_s: ArrayLike) -> tuple[Array, Array]:
        times = elapsed_s(self.origin, start) + np.atleast_1d(np.asarray(t_s, dtype=np.float64))
        r, v = np.full((2, len(times), 3), np.nan)
        for segment in self.segments:
            if (covered := segment.covers(times)).any():
                r[covered], v[covered] = segment.interpolate(times[covered])
        if (missing := np.isnan(r[:, 0])).any():
            when = utc_after(self.origin, float(times[missing][0]))
            problem = (
                "falls in a gap (no states for over a sixth of an orbit, or between segments) of"
                if self.epoch < when < self.end
                else "is outside"
            )
            raise InputError(
                f"{self.name}: {format_utc(when)} {problem} the ephemeris, which runs from "
                f"{format_utc(self.epoch)} to {format_utc(self.end)}"
            )
        return r, v

    def warnings(self, start: datetime, duration_s: float = 0.0) -> list[str]:
        return []
