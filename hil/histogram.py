"""The distribution of a duration, in memory that does not grow with the run."""

import math
from collections import Counter
from typing import Any

_SHORTEST_MS = 0.001
_BIN_RATIO = 1.002  # so a percentile is right to 0.2%
_BARS = 10


class Histogram:
    def __init__(self) -> None:
        self._bins: Counter[int] = Counter()
        self._worst_ms = 0.0

    def add(self, duration_s: float) -> None:
        ms = max(1000.0 * duration_s, _SHORTEST_MS)
        self._bins[math.floor(math.log(ms, _BIN_RATIO))] += 1
        self._worst_ms = max(self._worst_ms, ms)

    def figures(self) -> dict[str, Any]:
        """For a summary. Without samples the times are None and the histogram is empty."""
        return {
            "count": self._bins.total(),
            "median_ms": self._percentile(50),
            "p99_ms": self._percentile(99),
            "worst_ms": self._worst_ms or None,
            "histogram": self._bars(),
        }

    def _percentile(self, percent: int) -> float | None:
        rank = math.ceil(self._bins.total() * percent / 100)
        for index in sorted(self._bins):
            rank -= self._bins[index]
            if rank <= 0:
                return min(_BIN_RATIO ** (index + 1), self._worst_ms)
        return None

    def _bars(self) -> dict[str, list[float]]:
        """Equal steps on a logarithmic scale, so that one stall does not flatten the rest."""
        if not self._bins:
            return {"edges_ms": [], "counts": []}
        first, span = min(self._bins), max(self._bins) - min(self._bins) + 1
        width = math.ceil(span / _BARS)
        counts: list[float] = [0] * math.ceil(span / width)
        for index, count in self._bins.items():
            counts[(index - first) // width] += count
        edges = [_BIN_RATIO ** (first + bar * width) for bar in range(len(counts) + 1)]
        return {"edges_ms": edges, "counts": counts}
