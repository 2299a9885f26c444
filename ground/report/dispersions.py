"""A campaign's measures against the values that it drew."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ground.report import theme
from ground.report.page import Page
from sim.arrays import Array
from sim.attachment import Summary
from sim.campaign.result import Result

Figure = dict[str, Any]

_MOST_POINTS = 2000  # in a plot
_MOST_DISPERSED_POINTS = 100_000  # in all the plots against dispersed values
_FEWEST_TO_CORRELATE = 10
_SIGMAS = 3.5  # some hundred pairs are tried, so a weaker correlation may well be chance
_MOST_DRIVERS = 6
_CROSS = {"color": theme.INK, "symbol": "x"}


def drivers(measures: Summary, results: Sequence[Result]) -> list[Figure]:
    """The plots of the strongest correlations."""
    found = sorted(_drivers(measures, results), key=lambda pair: -pair[0])
    return [scatter for _, scatter in found[:_MOST_DRIVERS]]


def add_dispersions(page: Page, measures: Summary, results: Sequence[Result]) -> None:
    names = _dispersed(results)
    if not (names and measures):
        return
    page.section("Dispersions", "Choose a measure, to see it against each dispersed value.")
    most = min(_MOST_DISPERSED_POINTS // (len(names) * len(measures)), _MOST_POINTS)
    options = {}
    for key, measure in measures.items():
        cases = _Cases(key, measure, results, most)
        options[measure["label"]] = [cases.scatter(name) for name in names]
    caption = "A dot for each case that tested the measure, red if it is over the limit."
    if any(result.status == "crashed" and result.drawn for result in results):
        caption += " Crosses along the top are cases that crashed."
    if any(measure["cases"] > most for measure in measures.values()):
        caption += f" At most {most} are drawn: the worst tenth of those, and then the first flown."
    page.choice("measure", options, f"{caption} ρ is the rank correlation, over all the cases.")


def _dispersed(results: Sequence[Result]) -> list[str]:
    """The drawn numbers that differ from case to case."""
    drawn = [result.drawn for result in results if result.drawn]
    return [
        name
        for name, first in (drawn[0] if drawn else {}).items()
        if name != "seed"
        and not isinstance(first, str)
        and any(one[name] != first for one in drawn)
    ]


def _drivers(measures: Summary, results: Sequence[Result]) -> Iterator[tuple[float, Figure]]:
    """For each measure, the drawn value with the strongest rank correlation, if it is real."""
    names = _dispersed(results)
    for key, measure in measures.items():
        if names and measure["cases"] >= _FEWEST_TO_CORRELATE:
            cases = _Cases(key, measure, results, _MOST_POINTS)
            strength, name = max((abs(cases.correlation(name)), name) for name in names)
            if strength > _SIGMAS / np.sqrt(measure["cases"] - 1):
                yield strength, cases.scatter(name, measure["label"])


class _Cases:
    """Those that tested one measure, of which `most` are drawn."""

    def __init__(self, key: str, measure: Summary, results: Sequence[Result], most: int) -> None:
        self._measure = measure
        self._tested = [result for result in results if key in result.measures]
        self._values = np.array([result.measures[key] for result in self._tested])
        worst = np.argsort(-self._values)[: most // 10].tolist()
        self._shown = sorted(list(dict.fromkeys([*worst, *range(len(self._values))]))[:most])
        self._crashed = [one for one in results if one.status == "crashed" and one.drawn][:most]

    def correlation(self, name: str) -> float:
        return _rank_correlation(_drawn(self._tested, name), self._values)

    def scatter(self, name: str, title: str = "") -> Figure:
        shown, values = [self._tested[k] for k in self._shown], self._values[self._shown]
        colours = {"cmin": 0, "cmax": 1, "colorscale": [[0, theme.ACCENT], [1, theme.FAIL]]}
        colours["color"] = (values > self._measure["limit"]).astype(np.uint8)
        traces = [_dots(shown, name, values, colours | {"opacity": 0.7}, "%{y:.4g}")]
        if self._crashed:
            top = np.full(len(self._crashed), 1.1 * values.max())
            traces.append(_dots(self._crashed, name, top, _CROSS, "crashed"))
        layout = small_layout(
            title, f"{name} (ρ = {self.correlation(name):z.2f})", self._measure["unit"]
        )
        layout["margin"] = {} if title else {"t": 24}
        return {"data": traces, "layout": layout | {"showlegend": False}}


def _dots(cases: list[Result], name: str, y: Array, marker: Figure, outcome: str) -> Figure:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": _drawn(cases, name).astype(np.float32),
        "y": y.astype(np.float32),
        "customdata": np.array([result.case for result in cases], np.uint32),
        "marker": marker | {"size": 6},
        "hovertemplate": f"<b>case %{{customdata}}</b><br>%{{x:.4g}}, {outcome}<extra></extra>",
    }


def _drawn(cases: list[Result], name: str) -> Array:
    return np.array([result.drawn[name] for result in cases], float)


def _rank_correlation(x: Array, y: Array) -> float:
    if not (np.ptp(x) and np.ptp(y)):
        return 0.0
    ranks = [
        np.searchsorted(np.sort(v), v) + np.searchsorted(np.sort(v), v, "right") for v in (x, y)
    ]
    return float(np.corrcoef(ranks)[0, 1])


def small_layout(title: str, x_title: str, y_title: str) -> Figure:
    return {
        "title": {"text": title},
        "height": 270,
        "xaxis": {"title": {"text": x_title}},
        "yaxis": {"title": {"text": y_title}},
    }
