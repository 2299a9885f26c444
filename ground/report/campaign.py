"""A campaign's report: the verdict, how each measure is spread and why, and the worst cases."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ground.report import theme
from ground.report.dispersions import Figure, add_dispersions, drivers, small_layout
from ground.report.page import Page
from sim.attachment import Summary
from sim.campaign.journal import law_copy
from sim.campaign.measures import NEEDLESS_SAFE
from sim.campaign.result import Result
from sim.campaign.summary import CONFIDENCE, MEASURE_COLUMNS, figure, measure_rows
from sim.scenario import Scenario
from sim.scenario.dump import to_toml

_BINS = 40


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
    if strongest := drivers(varied, results):
        page.section("Drivers", "The drawn values that go most closely with a measure, by rank.")
        _add_rows(page, strongest)
    add_dispersions(page, varied, results)
    _add_worst_cases(page, summary)
    page.section("Scenario", "To repeat this campaign, in its folder:")
    law = f" --law {law_copy(Path()).as_posix()}" if law_copy(path.parent).exists() else ""
    page.code(f"boresight campaign scenario.toml --runs {summary['runs']}{law}")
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
    if (safe := summary["measures"].get(NEEDLESS_SAFE)) and safe["cases"]:
        left = safe["missed"]
        page.headline("Safe mode without cause", str(left), "", not left, "none allowed")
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
    layout = small_layout(measure["label"], title, "cases")
    layout["shapes"] = [mark | {"line": line}]
    layout["xaxis"]["range"] = [0, 1.04 * max(limit, (bins[-1] + 1) * width)]
    layout["yaxis"] |= {"dtick": 1} if counts.max() < 6 else {}
    return {"data": [bars], "layout": layout}
