"""Counts the packets that never came, from the sequence counts and times of those that did.

Each packet gets a place: its count, unwrapped. Gaps are counted in the order of places, since a
packet sent while the clock was set wrong is out of time order, but not lost.
"""

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

_CLOCK_DRIFT = 1e-4  # of the cycle timer against GPS time


class Stream:
    """One type of packet from one satellite, between two reboots. Give it rows in time order."""

    def __init__(self, modulus: int, periodic: bool) -> None:
        self._modulus = modulus
        self._periodic = periodic
        self._period_ms: float | None = None
        self._last: tuple[int, int] | None = None  # a time and a place
        self._recent = np.empty((2, 0), np.int64)  # times and places, which others may come between
        self._missing_before = 0
        self.packets = 0
        self.lowest_count = 1 << 32

    @property
    def missing(self) -> int:
        return self._missing_before + self._gaps(self._recent)

    def add(self, times_ms: Integers, counts: Integers) -> None:
        self.packets += len(counts)
        self.lowest_count = min(self.lowest_count, int(counts.min()))
        last_ms, last_place = self._last or (times_ms[0], counts[0])
        steps = self._steps(np.diff(times_ms, prepend=last_ms), np.diff(counts, prepend=last_place))
        places = last_place + np.cumsum(steps)
        self._last = times_ms[-1], places[-1]

        recent = np.c_[self._recent, np.stack([times_ms, places])]
        recent = recent[:, np.argsort(recent[1], kind="stable")]
        settled = max(int(np.searchsorted(recent[1], places[-1] - self._modulus // 2)) - 1, 0)
        self._missing_before += self._gaps(recent[:, : settled + 1])
        self._recent = recent[:, settled:].copy()

    def _steps(self, elapsed_ms: Integers, changes: Integers) -> Integers:
        """From each place to the next: the shortest way round, unless the clock knows better."""
        modulus = self._modulus
        steps = (changes + modulus // 2) % modulus - modulus // 2
        neighbours = elapsed_ms[(steps == 1) & (elapsed_ms > 0)]
        if self._periodic and len(neighbours):
            self._period_ms = float(np.median(neighbours))
        if self._period_ms is None:
            return steps
        # The clock tells how often the count wrapped between two passes, if the two agree.
        due = elapsed_ms / self._period_ms
        unwrapped = steps + modulus * np.rint((due - steps) / modulus).astype(np.int64)
        drift = _CLOCK_DRIFT * due
        # Over too long a time, as when an unset clock leaps from 1980, any count would agree.
        agree = (np.abs(unwrapped - due) <= 2 + drift) & (drift < modulus / 64)
        return np.where(agree, unwrapped, steps)

    def _gaps(self, times_and_places: Integers) -> int:
        """A gap that there was no time for is a count that was reset."""
        elapsed_ms, steps = np.diff(times_and_places)
        had_time = elapsed_ms >= 0
        if self._period_ms is not None:
            had_time = steps <= 2 + 4 * elapsed_ms / self._period_ms
        return int(np.maximum(steps - 1, 0)[had_time].sum())


def missing_of(boots: dict[int, Stream]) -> int:
    """Over all boots. What a new boot sent before it was first heard is missing too."""
    later = [stream for number, stream in boots.items() if number != min(boots)]
    return sum(s.missing for s in boots.values()) + sum(s.lowest_count for s in later)
