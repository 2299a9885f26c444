"""boresight campaign"""

import signal
import sys
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ground.cli.folders import results_folder
from ground.cli.options import (
    Duration,
    Json,
    LawFile,
    NoReport,
    Out,
    PlantName,
    ScenarioArgument,
    Seed,
)
from ground.cli.output import print_json, print_table, progress_bar, warn
from sim.errors import InputError, RunError

if TYPE_CHECKING:
    from sim.campaign.result import Result
    from sim.campaign.runner import Mapper

app = typer.Typer()

MOST_RUNS = 100_000
_WORST_PRINTED = 3


@app.command()
def campaign(
    scenario: ScenarioArgument,
    runs: Annotated[
        int, typer.Option("--runs", metavar="N", min=1, max=MOST_RUNS, help="Cases to fly.")
    ] = 100,
    out: Out = None,
    workers: Annotated[
        int | None,
        typer.Option(
            "--workers", metavar="N", min=1, max=1024, help="Local cores to use [default: all]."
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option("--scheduler", metavar="ADDRESS", help="Fly on this Dask cluster instead."),
    ] = None,
    duration: Duration = None,
    seed: Seed = None,
    plant: PlantName = None,
    law_file: LawFile = None,
    no_report: NoReport = False,
    as_json: Json = False,
    force: Annotated[bool, typer.Option("--force", help="Start again; do not resume.")] = False,
) -> None:
    """Fly many cases drawn from a scenario's [dispersion], and judge each.

    Give the same --out again to resume, or to add cases with a larger --runs.
    """
    from sim.campaign.draw import check_dispersion
    from sim.campaign.journal import JOURNAL, Journal
    from sim.campaign.runner import fly_cases
    from sim.campaign.summary import summarise, write_files
    from sim.operator.law import read_law
    from sim.scenario import load_scenario, scenario_warnings

    mapper = _mapper(workers, scheduler)
    loaded = load_scenario(scenario, duration_s=duration, seed=seed, plant=plant)
    law = read_law(law_file, loaded)
    check_dispersion(loaded)
    for warning in scenario_warnings(loaded):
        warn(warning)
    if loaded.dispersion is None:
        warn(f"{scenario} has no [dispersion] table, so only the noise differs between cases")
    resuming = out is not None and (out / JOURNAL).is_file()
    folder = results_folder(out, f"{Path(scenario).stem}-campaign", force or resuming)
    journal = Journal(folder, loaded, afresh=force, law=law)
    waiting = [case for case in range(runs) if case not in journal.results]
    if len(waiting) < runs:
        _say(f"Resuming: {runs - len(waiting)} of {runs} cases are already flown")

    stopped_by = "interrupted"
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with closing(fly_cases(loaded, waiting, journal, mapper)) as arriving:
            _follow(arriving, loaded.name, runs - len(waiting), runs)
    except KeyboardInterrupt:
        pass
    except RunError as error:
        stopped_by = str(error)

    results = [journal.results[case] for case in range(runs) if case in journal.results]
    if not results:
        raise RunError(stopped_by)
    summary = summarise(loaded, results, runs, folder)
    write_files(folder, summary, results)
    report = folder / "report.html"
    report.unlink(missing_ok=True)
    if not no_report:
        from ground.report.campaign import write_report

        write_report(report, loaded, summary, results)
    if as_json:
        print_json(summary)
    else:
        _print_summary(summary)
        print(f"Results: {folder}" if no_report else f"Report: {report}")
    if len(results) < runs:
        done = f"{len(results)} of {runs} cases are kept"
        raise RunError(f"{stopped_by}; {done}, and the same command with --out {folder} resumes")
    if not summary["passed"]:
        raise typer.Exit(1)


def _mapper(workers: int | None, scheduler: str | None) -> "Mapper":
    from sim.campaign.cluster import map_on_cluster
    from sim.campaign.local import map_locally, usable_cores

    if scheduler is None:
        return partial(map_locally, workers=workers or usable_cores())
    if workers is not None:
        raise InputError("give either --workers or --scheduler, not both")
    return partial(map_on_cluster, address=scheduler.strip(), notify=warn)


def _follow(arriving: "Iterable[Result]", name: str, done: int, runs: int) -> None:
    """A bar on a terminal; in a log, a line for each twentieth. Both name the cases that fail."""
    with progress_bar(f"Flying {runs} cases of {name}", runs) as show_progress:
        show_progress(done)
        for result in arriving:
            done += 1
            show_progress(done)
            if result.status != "passed":
                why = ", ".join(result.missed) or result.error
                _say(f"case {result.case} {result.status}: {why}")
            if not sys.stderr.isatty() and 20 * done // runs > 20 * (done - 1) // runs:
                _say(f"{done} of {runs} cases flown")


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _print_summary(summary: dict[str, Any]) -> None:
    from sim.campaign.summary import MEASURE_COLUMNS, measure_rows

    cases = summary["cases"]
    title = f"{summary['name']}: {sum(cases.values())} cases"
    if rows := measure_rows(summary):
        print_table(title, MEASURE_COLUMNS, rows)
    for worst in summary["worst_cases"][:_WORST_PRINTED]:
        print(f"Case {worst['case']} {worst['status']}. {worst['why']}")
        if worst["repeat"]:
            print(f"  {worst['repeat']}")
    if cases["missed"]:
        print("The limits are those of [dispersion.limits], in the scenario.")
    counts = ", ".join(f"{count} {status}" for status, count in cases.items())
    verdict = "met" if summary["passed"] else "NOT met"
    if summary["status"] != "complete":
        verdict = "not yet known"
    required = f"{100 * summary['required_pass_share']:g}% passing"
    print(f"\n{counts}. Requirement of {required}, no crash and no needless safe mode: {verdict}")
