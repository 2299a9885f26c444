"""How well the satellites pointed, and how they turned to do so."""

import math

from ground.report.page import Page
from ground.report.run.digest import COMMANDED_RATES, Run
from ground.report.run.time_plot import TimePlot
from ground.report.run.wording import arcmin, body_axis
from ground.report.time_axes import linear_axis, log_axis
from ground.run_folder import RATES
from ground.run_summary import Satellite


def add_error(page: Page, run: Run) -> None:
    scenario = run.scenario
    required = scenario.requirement_arcmin
    axes = {body_axis(vehicle.spacecraft.payload_axis) for vehicle in run.vehicles}
    named = f", body {min(axes)}," if len(axes) == 1 else ""
    when = ", in its observations" if run.observed else ""
    page.section("Pointing", f"The true angle from each payload's axis{named} to the target{when}.")

    out_of_view = run.errors.peak("out_of_view")
    most = max(required, run.errors.peak("in_view"), out_of_view)
    plot = TimePlot(run, [log_axis("Error (arcmin)", min(0.05, required / 10), most)], 310)
    if scenario.settle_s and not run.observed:
        plot.shade(0, scenario.settle_s, "settling")
    plot.add_curves(0, run.errors, "in_view", "arcmin")
    plot.add_curves(0, run.errors, "out_of_view", "arcmin, out of view", opacity=0.3)
    plot.add_limit(0, required, f"requirement: {required:g} arcmin")

    caption = "Where samples are too many to draw, each point is the worst of its stretch."
    if run.observed:
        plot.add_dots(0, run.observed.rows, "max_arcmin", "arcmin at worst")
        caption += " A dot at an observation's start gives a satellite's worst in it."
    if out_of_view:
        caption += " Lines are pale while the target is out of view, below 5°."
    if len(run.shown) < run.count:
        caption += " Satellite 0 and the worst are in colour; grey bounds all the others."
    caption += " Drag to zoom in time. Double-click a name to see that satellite alone."
    page.figure(plot.figure(), caption=caption)
    _add_scores(page, run)


def add_rates(page: Page, run: Run) -> None:
    page.section("Body rates", "Inertial rates in body axes: true against commanded.")
    plot = TimePlot(run, [linear_axis(f"{axis} (°/s)") for axis in "XYZ"])
    degrees = math.degrees(1)
    for panel, column in enumerate(RATES):
        plot.add_curves(panel, run.motion, column, "°/s, true", degrees, opacity=0.4)
    for panel, column in enumerate(COMMANDED_RATES):
        plot.add_curves(
            panel, run.motion, column, "°/s, commanded", degrees, width=1.8, dash="5px,3px"
        )
    caption = "Pale lines are the truth. Dashed lines are what guidance commanded, from telemetry."
    page.figure(plot.figure(), caption=caption)


def _add_scores(page: Page, run: Run) -> None:
    satellites = run.summary.satellites
    differ = not run.observed and any(s.rms_arcmin != s.in_view.rms_arcmin for s in satellites)
    when = "observing" if run.observed else "in view"

    def row(sat: Satellite) -> list[object]:
        score = sat if run.observed else sat.in_view
        worst = score.max_arcmin
        return [
            f"sat {sat.sat}",
            arcmin(score.rms_arcmin),
            arcmin(worst),
            *([arcmin(sat.rms_arcmin), arcmin(sat.max_arcmin)] if differ else []),
            None if sat.peak_wheel_rpm is None else f"{round(sat.peak_wheel_rpm):g}",
            None if sat.saturated_s is None else f"{sat.saturated_s:.0f}",
            sat.mode,
            None if worst is None else worst <= run.scenario.requirement_arcmin,
        ]

    columns = [
        "Satellite",
        f"RMS {when} (arcmin)",
        f"Worst {when} (arcmin)",
        *(["RMS, all", "Worst, all"] if differ else []),
        "Fastest wheel (rpm)",
        "Saturated (s)",
        "Last mode",
        "Requirement",
    ]
    page.table(columns, map(row, satellites))
