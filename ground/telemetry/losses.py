"""Counts the packets that never came, from the sequence counts and times of those that did."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

_CLOCK_DRIFT = 1e-4  # of the cycle timer against GPS time


@dataclass
class Stream:
    """One type of packet from one satellite, between two reboots. Give it rows in time order."""

    modulus: int
    periodic: bool
    packets: int = 0
    missing: int = 0
    lowest_count: int = 1 << 32
    _last: tuple[int, int] | None = None
    _period_ms: float | None = None

    def add(self, times_ms: Integers, counts: Integers) -> None:
        self.packets += len(counts)
        self.lowest_count = min(self.lowest_count, int(counts.min()))
        counts = self._as_sent(times_ms, counts)
        if self._last:
            times_ms, counts = np.r_[self._last[0], times_ms], np.r_[self._last[1], counts]
        self._last = times_ms[-1], counts[-1]
        steps = self._steps(np.diff(times_ms), np.diff(counts) % self.modulus)
        self.missing += int(np.maximum(steps - 1, 0).sum())

    def _as_sent(self, times_ms: Integers, counts: Integers) -> Integers:
        """Orders the packets of one millisecond, among which the count may wrap."""
        first = counts[np.searchsorted(times_ms, times_ms)]
        return counts[np.lexsort(((counts - first + self.modulus // 2) % self.modulus, times_ms))]

    def _steps(self, elapsed_ms: Integers, steps: Integers) -> Integers:
        """How many packets each step really spans; 0 where the count or the clock was reset."""
        forwards = steps < self.modulus // 2
        neighbours = elapsed_ms[(steps == 1) & (elapsed_ms > 0)]
        if self.periodic and len(neighbours):
            self._period_ms = float(np.median(neighbours))
        if self._period_ms is None:
            return steps * forwards
        # The clock tells how often the count wrapped between two passes, if the two agree.
        due = elapsed_ms / self._period_ms
        unwrapped = steps + self.modulus * np.rint((due - steps) / self.modulus).astype(np.int64)
        drift = _CLOCK_DRIFT * due
        # Over too long a time, as when an unset clock leaps from 1980, any count would agree.
        agree = (np.abs(unwrapped - due) <= 2 + drift) & (drift < self.modulus / 64)
        return np.where(agree, unwrapped, steps * (forwards & (steps <= 2 + 4 * due)))


def missing_of(boots: dict[int, Stream]) -> int:
    """Over all boots. What a new boot sent before it was first heard is missing too."""
    later = [stream for number, stream in boots.items() if number != min(boots)]
    return sum(s.missing for s in boots.values()) + sum(s.lowest_count for s in later)
