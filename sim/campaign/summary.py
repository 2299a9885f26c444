"""A campaign's results gathered: summary.json and runs.csv."""

import csv
import json
import shlex
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sim.attachment import Summary
from sim.campaign.journal import case_file, law_copy
from sim.campaign.measures import NEEDLESS_SAFE, Measure, dispersion_of, measures_of
from sim.campaign.result import Result
from sim.scenario import Scenario

FORMAT_VERSION = 1
FAILURES_LISTED = 10
CONFIDENCE = 0.95
MEASURE_COLUMNS = ["Measure", "Limit", "Cases", "Median", "95%", "Worst", "Missed"]


def summarise(scenario: Scenario, results: Sequence[Result], runs: int, folder: Path) -> Summary:
    """`results` are in order, and are fewer than `runs` after an interruption."""
    measures, required = measures_of(scenario), dispersion_of(scenario).limits.pass_share
    statuses = Counter(result.status for result in results)
    share = statuses["passed"] / len(results)
    complete = len(results) == runs
    is_sound = not statuses["crashed"] and not any(NEEDLESS_SAFE in one.missed for one in results)
    return {
        "format_version": FORMAT_VERSION,
        "name": scenario.name,
        "status": "complete" if complete else "interrupted",
        "passed": complete and is_sound and share >= required,
        "runs": runs,
        "cases": {status: statuses[status] for status in ("passed", "missed", "crashed")},
        "pass_share": share,
        "pass_share_at_least": _lower_bound(statuses["passed"], len(results)),
        "required_pass_share": required,
        "measures": {measure.key: _distribution(measure, results) for measure in measures},
        "worst_cases": [
            {
                "case": result.case,
                "status": result.status,
                "why": _why(result, quoted),
                "faults": result.drawn.get("faults", ""),
                "repeat": _repeat_command(folder, result),
            }
            for result, quoted in _worst_cases(results, measures)
        ],
    }


def measure_rows(summary: Summary) -> list[list[str]]:
    """For people to read, under MEASURE_COLUMNS: the measures that some case tested."""
    return [
        [
            one["label"] + (f" ({one['unit']})" if one["unit"] else ""),
            f"{one['limit']:g}",
            *(figure(one[name]) for name in ("cases", "median", "p95", "worst", "missed")),
        ]
        for one in summary["measures"].values()
        if one["cases"]
    ]


def _repeat_command(folder: Path, result: Result) -> str | None:
    """None for a draw that could not be flown at all."""
    command = ["boresight", "run", _argument(case_file(folder, result.case))]
    if law_copy(folder).exists():
        command += ["--law", _argument(law_copy(folder))]
    return shlex.join(command) if result.drawn else None


def _argument(path: Path) -> str:
    text = path.as_posix()
    return f"./{text}" if text.startswith("-") else text


def write_files(folder: Path, summary: Summary, results: Sequence[Result]) -> None:
    (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")
    drawn = dict.fromkeys(key for result in results for key in result.drawn)
    overall = ["overall_rms_arcmin", "overall_max_arcmin"]
    columns = ["case", "status", "missed", *summary["measures"], *overall, *drawn, "error"]
    with (folder / "runs.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(file, columns, lineterminator="\n")
        table.writeheader()
        table.writerows(map(_row, results))


def _row(result: Result) -> dict[str, Any]:
    return {
        "case": result.case,
        "status": result.status,
        "missed": " ".join(result.missed),
        **result.measures,
        **{f"overall_{key}": value for key, value in result.pointing.items()},
        **result.drawn,
        "error": " ".join(result.error.split()),
    }


def _distribution(measure: Measure, results: Sequence[Result]) -> Summary:
    tested = [result for result in results if measure.key in result.measures]
    values = [result.measures[measure.key] for result in tested]
    figures = np.percentile(values, [50, 95, 100]).tolist() if values else [None] * 3
    return {
        "label": measure.label,
        "unit": measure.unit,
        "limit": measure.limit,
        "cases": len(values),
        "missed": sum(measure.key in result.missed for result in tested),
        **dict(zip(("median", "p95", "worst"), figures, strict=True)),
        "worst_case": holder.case if (holder := _record_holder(measure, results)) else None,
    }


def _worst_cases(
    results: Sequence[Result], measures: list[Measure]
) -> list[tuple[Result, list[Measure]]]:
    """The worst failures, and the case that holds each measure's record, with what to quote."""
    failed = [
        (r, [m for m in measures if m.key in r.missed]) for r in results if r.status != "passed"
    ]
    listed = {pair[0].case: pair for pair in sorted(failed, key=_severity)[:FAILURES_LISTED]}
    for measure in measures:
        if holder := _record_holder(measure, results):
            quoted = listed.setdefault(holder.case, (holder, []))[1]
            if measure not in quoted:
                quoted.append(measure)
    return sorted(listed.values(), key=_severity)


def _record_holder(measure: Measure, results: Sequence[Result]) -> Result | None:
    holder = max(results, key=lambda result: result.measures.get(measure.key, 0))
    return holder if holder.measures.get(measure.key) else None


def _severity(listed: tuple[Result, list[Measure]]) -> tuple[int, float]:
    """Sorts crashes first, then misses, and each by the largest share of a limit."""
    result, quoted = listed
    shares = (result.measures[measure.key] / (measure.limit or 1) for measure in quoted)
    return ("crashed", "missed", "passed").index(result.status), -max(shares, default=0)


def _why(result: Result, quoted: list[Measure]) -> str:
    """What went wrong, and then the records that it holds without missing their limits."""

    def told(m: Measure) -> str:
        value = f"{figure(result.measures[m.key])} {m.unit}".strip()
        return f"{m.label}: {value} (limit {m.limit:g})"

    misses = [told(m) for m in quoted if m.key in result.missed]
    records = "; ".join(told(m) for m in quoted if m.key not in result.missed)
    wrong = "; ".join(filter(None, [*misses, result.error]))
    if wrong and records:
        return f"{wrong.rstrip('.')}. Within the limit, but the worst of any case: {records}"
    return wrong or records


def figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 or value == int(value) else f"{value:.2f}"


def _lower_bound(passed: int, flown: int) -> float:
    """Clopper and Pearson's one-sided bound on the true share of passes."""
    from scipy.special import betaincinv

    return float(betaincinv(passed, flown - passed + 1, 1 - CONFIDENCE)) if passed else 0.0
