"""Intervals of time: finding those in which a condition holds, and combining them."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from sim.arrays import Array
from sim.astro.timescales import DAY_S, gps_ms, utc_from_gps_ms

Margin = Callable[[Array], Array]  # of time: positive while the condition holds

_HALVINGS = 20  # two minutes become 0.1 ms
_SLOPE_STEP_S = 0.01


class Span(NamedTuple):
    """The time that a plan covers. All its times are seconds from the start."""

    start: datetime
    duration_s: float

    @property
    def days(self) -> float:
        return self.duration_s / DAY_S

    def grid(self, step_s: float) -> Array:
        """Even times from start to end, at most `step_s` apart, in an even number of steps."""
        pairs = max(int(np.ceil(self.duration_s / step_s / 2)), 2)
        return np.linspace(0.0, self.duration_s, 2 * pairs + 1)

    def stamps(self, t_s: Array) -> list[str]:
        """ISO 8601 in UTC, to the millisecond."""
        utc = utc_from_gps_ms(gps_ms(self.start) + np.rint(t_s * 1e3))
        return [f"{text}Z" for text in np.datetime_as_string(utc)]

    def as_json(self) -> dict[str, str]:
        start, end = self.stamps(np.array([0.0, self.duration_s]))
        return {"start": start, "end": end}


class Windows(NamedTuple):
    """Intervals in order, none overlapping."""

    start_s: Array
    end_s: Array

    @property
    def durations_s(self) -> Array:
        return self.end_s - self.start_s

    @property
    def gaps_s(self) -> Array:
        return self.start_s[1:] - self.end_s[:-1]


def find_windows(margin: Margin, grid_s: Array) -> tuple[Windows, Array]:
    """Where the margin is positive, and when it peaks in each window.

    Every turning point is refined first, so a window far shorter than the grid's step is found.
    """
    sampled = margin(grid_s)
    turns = [_peaks(margin, grid_s, sampled), _peaks(lambda t: -margin(t), grid_s, -sampled)]
    t_s = np.concatenate([grid_s, *turns])
    order = np.argsort(t_s)
    t_s, values = t_s[order], np.concatenate([sampled, *map(margin, turns)])[order]
    change = np.diff((values > 0).astype(int), prepend=0, append=0)
    first, after = np.flatnonzero(change > 0), np.flatnonzero(change < 0)
    starts = _boundary(margin, t_s[first], t_s[np.maximum(first - 1, 0)])
    ends = _boundary(margin, t_s[after - 1], t_s[np.minimum(after, len(t_s) - 1)])
    peaks = [t_s[i + values[i:j].argmax()] for i, j in zip(first, after, strict=True)]
    return Windows(starts, ends), np.array(peaks)


def overlap(sets: Sequence[Windows], at_least: int = 1) -> Windows:
    """When at least so many of the sets are open: 1 is their union, all their intersection."""
    starts = np.concatenate([windows.start_s for windows in sets])
    times = np.concatenate([starts, *(windows.end_s for windows in sets)])
    order = np.argsort(times, kind="stable")
    enough = np.cumsum(np.where(order < len(starts), 1, -1)) >= at_least
    edges = times[order][np.diff(enough, prepend=False)]
    lasting = edges[1::2] > edges[::2]
    return Windows(edges[::2][lasting], edges[1::2][lasting])


def statistics(windows: Windows, span: Span) -> dict[str, float | None]:
    """The waits at the span's ends are cut short: they may be the longest, but join no mean."""
    durations, gaps = windows.durations_s, windows.gaps_s
    waits = np.append(windows.start_s, span.duration_s) - np.append(0.0, windows.end_s)
    return {
        "count": len(durations),
        "per_day": len(durations) / span.days,
        "total_s": float(durations.sum()),
        "longest_s": float(durations.max()) if len(durations) else None,
        "mean_gap_s": float(gaps.mean()) if len(gaps) else None,
        "longest_gap_s": float(waits.max()) if len(durations) else None,
    }


def _peaks(margin: Margin, grid_s: Array, sampled: Array) -> Array:
    slope = np.diff(sampled, prepend=-np.inf, append=-np.inf)
    top = np.flatnonzero((slope[:-1] > 0) & (slope[1:] <= 0))
    before, after = grid_s[np.maximum(top - 1, 0)], grid_s[np.minimum(top + 1, len(grid_s) - 1)]
    return _boundary(lambda t: margin(t + _SLOPE_STEP_S) - margin(t - _SLOPE_STEP_S), before, after)


def _boundary(margin: Margin, inside_s: Array, outside_s: Array) -> Array:
    for _ in range(_HALVINGS):
        middle = (inside_s + outside_s) / 2
        holds = margin(middle) > 0
        inside_s, outside_s = np.where(holds, middle, inside_s), np.where(holds, outside_s, middle)
    return (inside_s + outside_s) / 2
