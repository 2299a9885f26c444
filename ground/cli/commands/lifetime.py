"""`boresight lifetime`: months of a wide formation, with its maintenance in the loop."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ground.cli.folders import results_folder
from ground.cli.options import Force, Json, NoReport, Out, ScenarioArgument, Seed
from ground.cli.output import print_json, print_table, progress_bar, warn

if TYPE_CHECKING:
    from sim.attachment import Summary
    from sim.lifetime.flight import Lifetime

app = typer.Typer()


@app.command()
def lifetime(
    scenario: ScenarioArgument = "pendulum-9",
    days: Annotated[
        float | None,
        typer.Option(
            metavar="N", help="Days to fly [default: 365; with --deploy, 30 more than it may take]."
        ),
    ] = None,
    deploy: Annotated[
        bool, typer.Option("--deploy", help="Start from one launcher, as [deployment] says.")
    ] = False,
    every: Annotated[
        float, typer.Option(metavar="S", help="Seconds between the rows of orbits.csv.")
    ] = 600,
    j2_only: Annotated[
        bool, typer.Option("--j2-only", help="End gravity at J2, as `run` does.")
    ] = False,
    seed: Seed = None,
    out: Out = None,
    no_report: NoReport = False,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Fly a wide formation for months: can it be deployed and held, and at what cost?"""
    from sim.lifetime.flight import Lifetime
    from sim.scenario import load_scenario

    loaded = load_scenario(scenario, seed=seed)
    job = Lifetime(loaded, days, deploy=deploy, every_s=every, has_lumps=not j2_only)
    folder = results_folder(out, f"{Path(scenario).stem}-lifetime", force)
    for warning in job.warnings:
        warn(warning)
    summary = _fly(job, folder)
    for warning in summary["warnings"][len(job.warnings) :]:
        warn(warning)
    if as_json:
        print_json(summary)
    else:
        _print(summary)
    if summary["failure"]:
        print(f"error: {summary['failure']}", file=sys.stderr)
    if not no_report:
        from ground.report.lifetime.write import write_report

        write_report(folder)
    if not as_json:
        print(f"Results: {folder}" if no_report else f"Report: {folder / 'report.html'}")
    if not summary["passed"]:
        raise typer.Exit(1)


def _fly(job: Lifetime, folder: Path) -> Summary:
    """Ctrl-C and the like stop it between two steps."""
    from hil.signals import signals_handled_by

    signals: list[object] = []
    with (
        signals_handled_by(lambda number, _: signals.append(number)),
        progress_bar(f"Flying {job.scenario.name} for {job.days:g} days", job.days) as show,
    ):

        def after_step(days: float) -> None:
            if signals:
                raise KeyboardInterrupt
            show(days)

        return job.fly(folder, after_step)


def _print(summary: Summary) -> None:
    from ground.cli.scores.maintenance import print_maintenance
    from ground.report.lifetime.folder import Deployment
    from ground.report.lifetime.write import choices_table

    if summary["status"] != "refused":
        print_maintenance(summary, f"{summary['name']}: {summary['days']:.4g} days")
    if summary["deployed_day"] is not None:
        print(f"Deployed on day {summary['deployed_day']:.1f}")
    if (deployment := summary["deployment"]) and deployment["choices"]:
        print()
        print_table("Time against Δv, to deploy", *choices_table(Deployment(**deployment)))
