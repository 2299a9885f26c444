"""A campaign's report: the verdict, each measure's distribution, and the worst cases."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ground.report import theme
from ground.report.page import Page
from sim.attachment import Summary
from sim.campaign.result import Result
from sim.campaign.summary import CONFIDENCE, MEASURE_COLUMNS, figure, measure_rows
from sim.scenario import Scenario
from sim.scenario.dump import to_toml

Figure = dict[str, Any]

_BINS = 40
_MOST_POINTS = 2000
_FEWEST_TO_CORRELATE = 10
_SIGMAS = 3.5  # some hundred pairs are tried, so a weaker correlation may well be chance
_MOST_DRIVERS = 6


def write_report(
    path: Path, scenario: Scenario, summary: Summary, results: Sequence[Result]
) -> None:
    facts = [scenario.description, f"{scenario.plant} plant", f"seed {scenario.seed}"]
    page = Page(f"{scenario.name}: {len(results)} cases", " · ".join(filter(None, facts)))
    _add_headlines(page, summary, len(results))
    tested = {key: one for key, one in summary["measures"].items() if one["cases"]}
    if tested:
        page.section("Limits", "A case counts where it tested the limit, with its worst satellite.")
        page.table(MEASURE_COLUMNS, measure_rows(summary))
    varied = {key: one for key, one in tested.items() if one["worst"]}
    if varied:
        page.section("Distributions", "The number of cases at each value. The limit is dashed.")
        _add_rows(page, [_histogram(key, one, results) for key, one in varied.items()])
    if drivers := sorted(_drivers(varied, results), key=lambda pair: -pair[0])[:_MOST_DRIVERS]:
        page.section("Drivers", "The drawn values that go most closely with a measure, by rank.")
        _add_rows(page, [scatter for _, scatter in drivers])
    _add_worst_cases(page, summary)
    page.section("Scenario", "To repeat this campaign, in its folder:")
    page.code(f"boresight campaign scenario.toml --runs {summary['runs']}")
    page.code(to_toml(scenario), folded_under="Show scenario.toml")
    page.write(path)


def _add_headlines(page: Page, summary: Summary, flown: int) -> None:
    cases, share, required = summary["cases"], summary["pass_share"], summary["required_pass_share"]
    complete = summary["status"] == "complete"
    page.headline(
        "Within every limit",
        _percent(share),
        "%",
        share >= required if complete else None,
        f"{cases['passed']} of {flown} cases; {100 * required:g}% required",
    )
    page.headline(
        "True share, at least",
        _percent(summary["pass_share_at_least"]),
        "%",
        detail=f"with {CONFIDENCE:.0%} confidence",
    )
    page.headline("Over a limit", str(cases["missed"]), detail="flown to the end")
    page.headline("Crashed", str(cases["crashed"]), "", not cases["crashed"], "none allowed")
    if not complete:
        page.note(f"Interrupted after {flown} of {summary['runs']} cases.", warning=True)


def _percent(share: float) -> str:
    return f"{int(1000 * share + 1e-9) / 10:g}"  # rounded down, so that a miss never reads 100


def _add_worst_cases(page: Page, summary: Summary) -> None:
    page.section("Worst cases", "The worst failures, and the case that set each measure's record.")
    worst = summary["worst_cases"]
    page.table(
        ["Case", "", "Why", "Faults"],
        [
            [one["case"], one["status"] == "passed", one["why"], one["faults"] or None]
            for one in worst
        ],
    )
    page.text("Each of these repeats its case exactly, from where the campaign was started:")
    page.code("\n".join(one["repeat"] for one in worst if one["repeat"]))


def _add_rows(page: Page, figures: list[Figure]) -> None:
    for start in range(0, len(figures), 3):
        page.figure(*figures[start : start + 3])


def _histogram(key: str, measure: Summary, results: Sequence[Result]) -> Figure:
    values = np.array([result.measures[key] for result in results if key in result.measures])
    limit = measure["limit"]
    # The limit is an edge, so that no bar mixes passes and misses. Far misses share the last bar.
    width = (limit or 1.0) / _BINS
    last = 2 * _BINS
    counts = np.bincount(np.clip(np.ceil(values / width) - 1, 0, last).astype(int))
    bins = np.flatnonzero(counts)
    spans = [f"{k * width:.4g} to {(k + 1) * width:.4g}" for k in bins]
    title = measure["unit"]
    if bins[-1] == last:
        spans[-1] = f"{last * width:.4g} to {figure(measure['worst'])}"
        title += f" (the last bar runs to {figure(measure['worst'])})"
    bars = {
        "type": "bar",
        "x": (bins + 0.5) * width,
        "y": counts[bins],
        "width": 0.9 * width,
        "marker": {
            "color": [theme.FAIL if (k + 0.5) * width > limit else theme.ACCENT for k in bins]
        },
        "customdata": spans,
        "hovertemplate": "%{customdata}: <b>%{y}</b><extra></extra>",
    }
    line = {"color": theme.FAIL, "width": 1.5, "dash": "dash"}
    mark = {"type": "line", "x0": limit, "x1": limit, "yref": "paper", "y0": 0, "y1": 1}
    layout = _layout(measure["label"], title, "cases")
    layout["shapes"] = [mark | {"line": line}]
    layout["xaxis"]["range"] = [0, 1.04 * max(limit, (bins[-1] + 1) * width)]
    layout["yaxis"] |= {"dtick": 1} if counts.max() < 6 else {}
    return {"data": [bars], "layout": layout}


def _drivers(measures: Summary, results: Sequence[Result]) -> Iterator[tuple[float, Figure]]:
    """For each measure, the drawn value with the strongest rank correlation, if it is real."""
    for key, measure in measures.items():
        tested = [result for result in results if key in result.measures]
        if len(tested) < _FEWEST_TO_CORRELATE:
            continue
        values = [result.measures[key] for result in tested]
        correlations = {
            name: _rank_correlation([float(result.drawn[name]) for result in tested], values)
            for name in tested[0].drawn
            if name not in ("seed", "faults")
        }
        name = max(correlations, key=lambda name: abs(correlations[name]), default="")
        if name and abs(rho := correlations[name]) > _SIGMAS / np.sqrt(len(tested) - 1):
            yield abs(rho), _scatter(name, key, measure, rho, tested)


def _rank_correlation(x: list[float], y: list[float]) -> float:
    if min(x) == max(x) or min(y) == max(y):
        return 0.0
    ranks = [
        np.searchsorted(np.sort(v), v) + np.searchsorted(np.sort(v), v, "right") for v in (x, y)
    ]
    return float(np.corrcoef(ranks)[0, 1])


def _scatter(name: str, key: str, measure: Summary, rho: float, tested: list[Result]) -> Figure:
    shown = tested[:_MOST_POINTS]
    colours = [theme.FAIL if key in result.missed else theme.ACCENT for result in shown]
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": [result.drawn[name] for result in shown],
        "y": [result.measures[key] for result in shown],
        "customdata": [result.case for result in shown],
        "marker": {"color": colours, "size": 6, "opacity": 0.7},
        "hovertemplate": "<b>case %{customdata}</b><br>%{x:.4g}, %{y:.4g}<extra></extra>",
    }
    layout = _layout(measure["label"], f"{name} (ρ = {rho:.2f})", measure["unit"])
    return {"data": [points], "layout": layout}


def _layout(title: str, x_title: str, y_title: str) -> Figure:
    return {
        "title": {"text": title},
        "height": 270,
        "xaxis": {"title": {"text": x_title}},
        "yaxis": {"title": {"text": y_title}},
    }
