"""The batteries, and the data that waited on board."""

from ground.report.page import Page
from ground.report.run.digest import Run
from ground.report.run.time_plot import TimePlot
from ground.report.time_axes import linear_axis
from ground.run_summary import Radio
from ground.wording import counted, number

_FROM_ZERO = {"rangemode": "tozero"}


def add_power(page: Page, run: Run) -> None:
    scores, table = run.summary.power, run.scenario.flown_power
    if scores is None or table is None:
        return
    brown_outs = sum(one.brown_outs for one in scores.satellites)
    if scores.least_charge is not None:
        least = f"{100 * scores.least_charge:.0f}"
        page.headline("Least charge", least, "%", not brown_outs, counted(brown_outs, "brown-out"))
    page.section("Power", f"The true charge of each battery, which holds {table.battery_wh:g} Wh.")
    plot = TimePlot(run, [linear_axis("Charge (%)") | {"range": [0, 103]}], 240)
    plot.add_curves(0, run.supplies.power, "charge", "%", 100)
    if run.summary.operations:
        low = 100 * table.low_charge
        plot.add_limit(0, low, f"observations are skipped below {low:g}%")
    page.figure(plot.figure())


def add_data(page: Page, run: Run) -> None:
    supplies, radio = run.supplies, run.scenario.flown_radio
    if radio is None and run.summary.operations is None:
        return
    page.section("Data", "What waited on board for a contact, and for how long.")
    axes = [linear_axis("Payload backlog (MB)") | _FROM_ZERO]
    is_old = supplies.oldest_s > 3 * 3600
    age_unit, age_unit_s = ("h", 3600) if is_old else ("min", 60)
    if radio:
        axes.append(linear_axis("Recorder fill (%)") | {"range": [0, 103]})
        axes.append(linear_axis(f"Age on arrival ({age_unit})") | _FROM_ZERO)
    plot = TimePlot(run, axes, 170)
    plot.add_curves(0, supplies.power, "payload_backlog_bytes", "MB", 1e-6)
    caption = "The payload's data has a downlink of its own, and its backlog fails no run."
    if radio:
        plot.add_curves(1, supplies.recorder, "fill", "%", 100)
        plot.add_dots(2, supplies.arrivals, "oldest_s", age_unit, 1 / age_unit_s, size=4)
        caption += (
            " A dot is the oldest of a satellite's packets that reached a station about then"
            f"; the oldest of all was {supplies.oldest_s / age_unit_s:.3g} {age_unit} old."
            if len(supplies.arrivals)
            else " No packet reached a station."
        )
    page.figure(plot.figure(), caption=caption)
    if run.summary.radio:
        _add_accounts(page, run.summary.radio)


def _add_accounts(page: Page, radio: Radio) -> None:
    page.table(
        [
            *("Satellite", "Packets made", "Received", "Dropped by the recorder"),
            *("Lost on the link", "Events received", "Mean age (min)", "Oldest (min)"),
        ],
        (
            [
                f"sat {one.sat}",
                *(one.made, one.received, one.dropped_by_recorder, one.lost_on_link),
                f"{one.events_received} of {one.events_made}",
                *(number(one.mean_age_s, per=60), number(one.max_age_s, per=60)),
            ]
            for one in radio.satellites
        ),
    )
