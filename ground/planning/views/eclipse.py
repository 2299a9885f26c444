from itertools import groupby

from ground.planning.views import figures
from ground.planning.views.view import Result, View, percent, quantities
from ground.report.page import Page
from ground.report.theme import MUTED
from ground.table import Table
from ground.wording import number


def view_eclipses(result: Result) -> View:
    summary = [
        ("Period", number(result["period_min"], 2), "min"),
        ("Longest eclipse", number(result["longest_eclipse_min"], 2), "min"),
        ("Time in shadow", percent(result["mean_eclipsed_fraction"]), "%"),
        ("Days without eclipse", str(result["days_without_eclipse"]), ""),
        ("Least β", number(result["min_beta_deg"]), "°"),
        ("Greatest β", number(result["max_beta_deg"]), "°"),
        ("A circle has no eclipse beyond", number(result["critical_beta_deg"]), "°"),
    ]
    months = []
    for month, group in groupby(result["days"], lambda day: day["time"][:7]):
        betas, lengths = zip(*((day["beta_deg"], day["eclipse_min"]) for day in group), strict=True)
        extremes = min(betas), max(betas), min(lengths), max(lengths)
        months.append([month, *map(number, extremes), str(lengths.count(0))])
    columns = ["Month", "β from °", "β to °", "Eclipse from min", "to min", "Days without"]
    return View(
        f"Eclipses of {result['name']}",
        f"One revolution a day, {result['start'][:10]} to {result['end'][:10]}",
        [Table("By month", columns, months), quantities("In all", summary)],
    )


def draw_eclipses(page: Page, result: Result) -> None:
    page.headline("Longest eclipse", number(result["longest_eclipse_min"]), "min")
    page.headline("Time in shadow", percent(result["mean_eclipsed_fraction"]), "%")
    page.headline("Days without eclipse", str(result["days_without_eclipse"]))

    def daily(key: str, name: str) -> figures.Figure:
        x, y = zip(*((day["time"], round(day[key], 2)) for day in result["days"]), strict=True)
        return {"x": x, "y": y, "name": name, "mode": "lines" if len(x) > 1 else "markers"}

    edge = result["critical_beta_deg"]
    limits = {
        "x": [result["start"], result["end"], None] * 2,
        "y": [edge, edge, None, -edge, -edge, None],
        "name": "no eclipse beyond",
        "mode": "lines",
        "line": {"color": MUTED, "dash": "dash"},
    }
    page.section("β angle", "The Sun's angle above the orbit plane.")
    page.figure(figures.over_time([daily("beta_deg", "β"), limits], "β (°)", result))
    page.section("Eclipse")
    shadow = daily("eclipse_min", "eclipse") | {"fill": "tozeroy"}
    page.figure(figures.over_time([shadow], "Minutes in shadow, each revolution", result))
