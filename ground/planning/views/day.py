import numpy as np

from ground.planning.views import figures
from ground.planning.views.view import MOST_ROWS, Result, View, interval, minutes, when
from ground.report.day import HINT, Bar, day_figure
from ground.report.page import Page
from ground.report.theme import ACCENT, FAIL, INK, PALETTE
from ground.report.thinning import thin
from ground.report.time_axes import TimeAxes, linear_axis
from ground.table import Table
from ground.wording import counted, number, printable
from sim.operator.scheduling.scheduler import Forecast
from sim.scenario import Scenario


def view_day(result: Result) -> View:
    observations, contacts, left_out = (
        result[key] for key in ("observations", "contacts", "left_out")
    )

    def timing(row: Result) -> list[str]:
        return [when(row["start"]), str(row["start_s"]), str(row["end_s"] - row["start_s"])]

    def target(row: Result) -> list[str]:
        return [printable(row["target"]), f"{row['priority']:g}"]

    times = ["Start (UTC)", "t (s)", "Lasts (s)"]
    tables = [
        Table(
            "Observations",
            ["Target", "Priority", *times],
            [[*target(row), *timing(row)] for row in observations[:MOST_ROWS]],
        ),
        Table(
            "Contacts",
            ["Station", "Satellite", *times],
            [[printable(r["station"]), str(r["sat"]), *timing(r)] for r in contacts[:MOST_ROWS]],
        ),
        Table(
            "By satellite",
            ["Satellite", "Contacts", "Minutes", "Least charge %"],
            [
                [
                    *(str(row["sat"]), str(row["contacts"]), minutes(row["contact_s"])),
                    number(row["least_charge"], 0, per=0.01),
                ]
                for row in result["satellites"]
            ],
        ),
        Table(
            "Left out",
            ["Target", "Priority", "Why"],
            [[*target(row), printable(row["reason"])] for row in left_out[:MOST_ROWS]],
        ),
    ]
    counts = (
        f"{counted(len(observations), 'observation')}, {counted(len(contacts), 'contact')} and "
        f"{counted(len(left_out), 'target')} left out"
    )
    remarks = [f"{counts}. Each slew is given {result['lead_s']} s."]
    if max(map(len, (observations, contacts, left_out))) > MOST_ROWS:
        remarks.append(f"A table stops at {MOST_ROWS} rows; --csv and --json hold them all.")
    title = f"The plan of {printable(result['name'])}"
    return View(title, interval(result), [table for table in tables if table.rows], remarks)


def draw_day(page: Page, result: Result, scenario: Scenario, forecast: Forecast) -> None:
    observing_s = sum(row["end_s"] - row["start_s"] for row in result["observations"])
    contact_s = sum(row["contact_s"] for row in result["satellites"])
    for key, total_s in ("observations", observing_s), ("contacts", contact_s):
        page.headline(key.title(), str(len(result[key])), detail=f"{minutes(total_s)} min in all")
    page.headline("Targets left out", str(len(result["left_out"])))
    page.headline("Least charge", f"{100 * forecast.charge.min():.0f}", "%", detail="predicted")

    sats = range(min(scenario.satellite_count, len(PALETTE)))
    some = f" These are the first {len(sats)} satellites." * (len(sats) < scenario.satellite_count)
    page.section("Timeline")
    page.figure(day_figure(scenario.duration_s, sats, _bars(forecast, sats)), caption=HINT + some)

    plot = TimeAxes(scenario.duration_s, [linear_axis("Charge (%)") | {"range": [0, 103]}], 220)
    for sat in sats:
        t_s, charge = thin(forecast.t_s, forecast.charge[sat])
        plot.add_line(0, t_s, 100 * charge, f"sat {sat}", PALETTE[sat], "%")
    if power := scenario.flown_power:
        plot.add_limit(0, 100 * power.reserve_charge, f"reserve: {100 * power.reserve_charge:g}%")
    caption = "The prediction errs low: it counts no sunlight in a slew or an activity."
    page.figure(plot.figure(), caption=caption)

    page.section("Places")
    page.figure(figures.world(_places(result)))


def _bars(forecast: Forecast, sats: range) -> dict[str, list[Bar]]:
    day = forecast.day
    observing = [
        Bar(sat, one.start_s, one.end_s, one.target.name)
        for one in day.observations
        for sat in sats
    ]
    contacts = [Bar(one.sat, one.start_s, one.end_s, one.station.name) for one in day.contacts]
    edges_s = np.append(0, forecast.t_s)
    return {
        "observing": observing,
        "contact": contacts,
        "slewing": [
            Bar(bar.sat, bar.start_s - forecast.slew_s, bar.start_s)
            for bar in observing + contacts[1:]  # the first brings the plan
        ],
        "eclipse": [
            Bar(sat, *span_s)
            for sat in sats
            for turns in [np.diff(forecast.is_sunlit[sat], prepend=True, append=True)]
            for span_s in edges_s[turns].reshape(-1, 2)
        ],
    }


def _places(result: Result) -> list[figures.Figure]:
    traces = []
    for key, name, kind, colour, symbol in (
        ("observations", "observed", "target", ACCENT, "circle"),
        ("left_out", "left out", "target", FAIL, "x"),
        ("contacts", "station", "station", INK, "triangle-up"),
    ):
        once = {(row[kind], row["lat_deg"], row["lon_deg"]): row for row in result[key]}
        trace = figures.places([row | {"name": row[kind]} for row in once.values()])
        trace |= {"name": name, "showlegend": True, "textfont": {"size": 10}}
        trace["marker"] |= {"color": colour, "symbol": symbol}
        traces.append(trace | {"mode": "markers"} if len(once) > 50 else trace)
    return traces
