"""Prints a run's pointing, and then whatever else it scored."""

from ground.cli.output import print_table
from ground.cli.scores.keeping import print_keeping
from ground.cli.scores.maintenance import print_maintenance
from ground.cli.scores.operations import print_operations
from ground.cli.scores.radio import print_radio
from ground.wording import number
from sim.attachment import Summary


def print_scores(summary: Summary) -> None:
    _print_pointing(summary)
    print_keeping(summary)
    if "maintenance" in summary:
        print()
        print_maintenance(summary["maintenance"])
    print_operations(summary)
    if "radio" in summary:
        print()
        print_radio(summary["radio"])


def _print_pointing(summary: Summary) -> None:
    def figures(pointing: Summary) -> list[str]:
        both = (pointing, pointing["in_view"])
        return [number(part[name], 2) for part in both for name in ("rms_arcmin", "max_arcmin")]

    rows = [
        [one["sat"], *figures(one), f"{one['peak_wheel_rpm']:.0f}", one["mode"]]
        for one in summary["satellites"]
    ]
    columns = ["sat", "RMS", "worst", "RMS in view", "worst in view", "peak rpm", "mode"]
    span = "its observations" if "operations" in summary else f"{summary['duration_s']:g} s"
    title = f"{summary['name']}: pointing error in arcmin, over {span}"
    print_table(title, columns, [*rows, ["all", *figures(summary["pointing"]), "", ""]])
    worst, limit = summary["pointing"]["in_view"]["max_arcmin"], summary["requirement_arcmin"]
    if worst is not None:
        verdict = "met" if worst <= limit else "NOT met"
        print(f"Requirement of {limit:g} arcmin with the target in view: {verdict}")
    timing = summary["timing"]
    build = "compiled" if timing["compiled"] else "plain Python"
    print(f"Loop: {timing['loop_us_per_sat_step']:.1f} µs per satellite-step ({build})")
