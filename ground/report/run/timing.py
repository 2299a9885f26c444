"""How a real-time run kept to the wall clock, and how its serial link behaved."""

import math
from itertools import pairwise
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from ground.realtime import COLUMNS, Distribution, RealTime, milliseconds, wheel_table
from ground.report import theme
from ground.report.page import Page
from ground.report.run.digest import Run
from sim.text import read_text


class _Summary(BaseModel):
    realtime: RealTime | None = None
    wheel: dict[str, Any] = Field(default_factory=dict)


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
