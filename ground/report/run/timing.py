"""How a real-time run kept to the wall clock, and how its serial link behaved."""

import math
from itertools import pairwise, zip_longest
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from ground.report import theme
from ground.report.page import Page
from ground.report.run.digest import Run
from sim.text import read_text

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


class _Summary(BaseModel):
    realtime: RealTime | None = None
    wheel: dict[str, Any] = Field(default_factory=dict)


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


def add_timing(page: Page, run: Run) -> None:
    try:
        summary = _Summary.model_validate_json(read_text(run.folder / "summary.json"))
        if summary.realtime is None:
            return
        distributions = summary.realtime.distributions()
    except ValidationError:
        page.note("The real-time figures in summary.json could not be read.", warning=True)
        return
    page.section("Real time", "Cycle time is the work of one cycle; jitter is how late it started.")
    page.note(summary.realtime.verdict(), warning=summary.realtime.overruns > 0)
    page.table(COLUMNS, summary.realtime.rows())
    figures = [_histogram(title, one) for title, one in distributions.items()]
    for first in range(0, len(figures), 2):
        page.figure(*figures[first : first + 2])
    if summary.wheel:
        page.table(*wheel_table(summary.wheel))


def _in_words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _histogram(title: str, distribution: Distribution) -> dict[str, Any]:
    """The bars are equal on a logarithmic scale, so each is drawn one unit wide."""
    edges, counts = distribution.histogram.edges_ms, distribution.histogram.counts
    labels = list(map(milliseconds, edges))
    bars = {
        "type": "bar",
        "x": [place + 0.5 for place in range(len(counts))],
        "y": counts,
        "width": 0.94,
        "marker": {"color": theme.ACCENT},
        "customdata": [f"{low} to {high} ms" for low, high in pairwise(labels)],
        "hovertemplate": "%{customdata}: %{y}<extra></extra>",
        "text": [str(count or "") for count in counts],
        "textposition": "outside",
    }
    ticks = {"tickvals": list(range(len(edges))), "ticktext": labels, "range": [0, len(counts)]}
    layout = {
        "title": {"text": title},
        "height": 270,
        "xaxis": {"title": {"text": "ms, in logarithmic steps"}, "showgrid": False, **ticks},
        "yaxis": {"title": {"text": "Samples"}, "range": [0, math.ceil(1.15 * max(counts))]},
    }
    return {"data": [bars], "layout": layout}
