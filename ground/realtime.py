"""A summary's real-time figures as tables, the same on the terminal and in the report."""

import math
from itertools import zip_longest
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, model_validator

COLUMNS = ["", "Samples", "Median (ms)", "99th percentile (ms)", "Worst (ms)"]
_TITLES = {"latency": "Command to acknowledgement"}


class _Bars(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    edges_ms: list[float]
    counts: list[int]

    @model_validator(mode="after")
    def _has_an_edge_either_side(self) -> Self:
        if len(self.edges_ms) != len(self.counts) + 1 or min(self.edges_ms) <= 0:
            raise ValueError("the edges do not fit the counts")
        return self


class Distribution(BaseModel):
    count: int
    median_ms: float
    p99_ms: float
    worst_ms: float
    histogram: _Bars


class RealTime(BaseModel):
    """A summary's `realtime`. Each further entry that has samples is a distribution."""

    model_config = ConfigDict(extra="allow")

    period_ms: float
    overruns: int
    skipped_cycles: int

    def distributions(self) -> dict[str, Distribution]:
        return {
            _TITLES.get(name, _in_words(name)): Distribution.model_validate(entry)
            for name, entry in (self.model_extra or {}).items()
            if isinstance(entry, dict) and entry.get("count")
        }

    def rows(self) -> list[list[object]]:
        return [
            [title, one.count, *map(milliseconds, (one.median_ms, one.p99_ms, one.worst_ms))]
            for title, one in self.distributions().items()
        ]

    def verdict(self) -> str:
        period = f"{self.period_ms:g} ms"
        return f"Overruns of the {period} cycle: {self.overruns}; skipped: {self.skipped_cycles}"


def milliseconds(value: float) -> str:
    return f"{value:.0f}" if value >= 1000 else f"{value:.4g}" if value >= 100 else f"{value:.3g}"


def wheel_table(wheel: dict[str, Any]) -> tuple[list[str], list[list[object]]]:
    """A summary's `wheel`, as two lists side by side."""
    cells = [
        [_in_words(name), ("no", "yes")[value] if isinstance(value, bool) else value]
        for name, value in wheel.items()
    ]
    half = math.ceil(len(cells) / 2)
    pairs = zip_longest(cells[:half], cells[half:], fillvalue=["", ""])
    return ["Serial wheel unit", "", "", ""], [[*left, *right] for left, right in pairs]


def _in_words(name: str) -> str:
    return name.replace("_", " ").capitalize()
