"""How hard the wheels worked."""

from ground.report.page import Page
from ground.report.run.digest import Run
from ground.report.run.time_plot import TimePlot, linear_axis, log_axis
from ground.run_folder import WHEELS


def add_wheels(page: Page, run: Run) -> None:
    page.section("Wheels", "Each satellite's busiest wheel, against the limits.")
    limit_rpm, limit_mnm = run.scenario.flight.max_wheel_rpm, run.scenario.wheels.torque_limit_mnm
    rpm, mnm = run.efforts.peak("rpm"), run.efforts.peak("mnm")
    axes = [
        log_axis("Speed (rpm)", limit_rpm / 10_000, max(rpm, limit_rpm)),
        log_axis("Torque (mN·m)", limit_mnm / 300, max(mnm, limit_mnm)),
    ]
    plot = TimePlot(run, axes, 190)
    plot.add_curves(0, run.efforts, "rpm", "rpm")
    plot.add_curves(1, run.efforts, "mnm", "mN·m")
    plot.add_limit(0, limit_rpm, f"limit: {limit_rpm:g} rpm")
    plot.add_limit(1, limit_mnm, f"limit: {limit_mnm:g} mN·m")
    caption = "Speed is the truth. Torque is as commanded, from telemetry once a second"
    page.figure(plot.figure(), caption=caption + (f"; its peak is {mnm:.2g} mN·m." if mnm else "."))

    plot = TimePlot(run, [linear_axis(f"{axis} wheel (rpm)") for axis in "XYZ"], 120)
    for panel, column in enumerate(WHEELS):
        plot.add_curves(panel, run.motion, column, "rpm")
    page.figure(plot.figure(), caption="The true speed of every wheel, with its sign.")
