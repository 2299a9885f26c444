"""What `run` and the `hil` commands share: fly, write the report, print the scores, exit."""

import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, redirect_stdout
from pathlib import Path

import typer

from ground.cli.flight_options import FlightOptions
from ground.cli.output import print_json, progress_bar, warn
from ground.cli.scores.run import print_scores
from hil.signals import signals_handled_by
from sim.attachment import Attachment, Summary
from sim.loop.cluster import Cluster
from sim.operator.law import Law
from sim.run import fly
from sim.scenario import Scenario, scenario_warnings

_CYCLES_PER_UPDATE = 8


class Console(Attachment):
    """Shows progress, and turns Ctrl-C and the like into a stop between two cycles."""

    def __init__(self, show_progress: Callable[[float], None]) -> None:
        self._show_progress = show_progress
        self._stopping = False
        self._signals = ExitStack()

    def attach(self, cluster: Cluster) -> None:
        self._signals.enter_context(signals_handled_by(self._stop))

    def _stop(self, *signal_and_frame: object) -> None:
        self._stopping = True

    def before_cycle(self, cluster: Cluster) -> None:
        if self._stopping:
            raise KeyboardInterrupt
        if cluster.cycle % _CYCLES_PER_UPDATE == 0:
            self._show_progress(cluster.t_s)

    def close(self) -> None:
        self._signals.close()


def fly_and_report(
    scenario: Scenario,
    folder: Path,
    attachments: Sequence[Attachment],
    key: bytes,
    law: Law | None,
    options: FlightOptions,
    show_more: Callable[[Summary], None] | None = None,
) -> None:
    known = scenario_warnings(scenario)
    for warning in known:
        warn(warning)
    with progress_bar(f"Flying {scenario.name}", scenario.duration_s) as show_progress:
        attachments = [Console(show_progress), *attachments]
        with redirect_stdout(sys.stderr):  # a law may print, and --json must stay JSON
            summary = fly(scenario, folder, attachments=attachments, key=key, law=law)
    for warning in summary["warnings"]:
        if warning not in known:
            warn(warning)
    if options.as_json:
        print_json(summary)
    else:
        print_scores(summary)
        if show_more:
            show_more(summary)
    if summary["status"] != "complete":  # said before the report, which takes a moment
        interrupted = f"interrupted at t = {summary['duration_s']:g} s; {folder} keeps that much"
        print(f"error: {summary['failure'] or interrupted}", file=sys.stderr)
    if not options.no_report:
        from ground.report.run import write_report

        write_report(folder)
    if not options.as_json:
        print(f"Results: {folder}" if options.no_report else f"Report: {folder / 'report.html'}")
    if not summary["passed"]:
        raise typer.Exit(1)
