"""`boresight trade`: hundreds of architectures, and their Pareto front."""

from __future__ import annotations

import shlex
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ground.cli.folders import results_folder
from ground.cli.options import Force, Json, NoReport, Out, ScenarioArgument
from ground.cli.output import print_json, print_tables, progress_bar, warn
from ground.cli.studying import LocalTime, Noise, Spot, at_local_time, settings_for
from ground.trade.grid import FAMILIES, Grid
from sim.errors import RunError, within

if TYPE_CHECKING:
    from ground.design.summary import Summary

app = typer.Typer()


@app.command()
def trade(
    scenario: ScenarioArgument = "pendulum-9",
    out: Out = None,
    satellites: Annotated[
        str, typer.Option(metavar="LIST", help="How many, with the leader.")
    ] = Grid.satellites,
    altitudes: Annotated[
        str, typer.Option(metavar="LIST", help="The leader's heights, in km.")
    ] = Grid.altitudes,
    sizes: Annotated[
        str, typer.Option(metavar="LIST", help="The widest view zeniths, in degrees.")
    ] = Grid.sizes,
    families: Annotated[
        str, typer.Option(metavar="LIST", help=f"Of {', '.join(FAMILIES)}.", show_default=False)
    ] = Grid.families,
    max_dv_per_year: Annotated[
        float | None,
        typer.Option(metavar="M_S", help="The most that any follower may need."),
    ] = None,
    spot: Spot = None,
    local_time: LocalTime = None,
    noise: Noise = None,
    no_report: NoReport = False,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Judge hundreds of formations by albedo error, satellites and Δv, and show the best."""
    from ground.design.cycle import spot_of
    from ground.trade.architectures import architectures
    from ground.trade.files import write_files
    from ground.trade.judge import Judge
    from ground.trade.report import write_report
    from ground.trade.summary import summarise
    from sim.scenario import load_scenario

    points = Grid(satellites, altitudes, sizes, families).points()
    given = at_local_time(load_scenario(scenario), local_time)
    if max_dv_per_year is not None:
        within("--max-dv-per-year", max_dv_per_year, 0.001, 1e6)
    judge = Judge(settings_for(given, noise=noise), spot_of(given, spot), max_dv_per_year)
    waiting = architectures(given, points)
    folder = results_folder(out, f"{Path(scenario).stem}-trade", force)

    judged = []
    with suppress(KeyboardInterrupt), progress_bar("Judging", len(waiting)) as report:
        for architecture in waiting:
            judged.append(judge(architecture))
            report(len(judged))
    if not judged:
        raise RunError("interrupted")

    summary = summarise(given, judge, [row for row, _ in judged], len(waiting))
    write_files(folder, summary, {row.scenario: text for row, text in judged if text})
    (folder / "report.html").unlink(missing_ok=True)  # after --force it would be another's
    if not no_report:
        write_report(given, summary, folder / "report.html")
    _show(summary, folder, as_json)
    if len(judged) < len(waiting):
        raise RunError(f"interrupted: {folder} has the first {len(judged)} of {len(waiting)}")
    if not summary["front"]:
        last = summary["architectures"][-1]
        raise RunError(f"none can be flown; of {last['name']}, for one: {last['why_not']}")


def _show(summary: Summary, folder: Path, as_json: bool) -> None:
    from ground.trade.tables import tables

    for warning in summary["warnings"]:
        warn(warning)
    if as_json:
        print_json(summary)
        return
    print_tables(tables(summary, narrow=True).values())
    print(f"Judged {summary['judged']:,}. Results are in {folder}")
    if names := summary["best_meeting_requirements"] or summary["front"]:
        example = shlex.quote(str(folder / "scenarios" / f"{names[0]}.toml"))
        print(f"Each is a scenario: boresight design {example}")
