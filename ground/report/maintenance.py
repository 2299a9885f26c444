"""A wide formation's scores, as the terminal and both kinds of report give them."""

from ground.report.page import Page
from ground.run_summary import Maintenance
from ground.wording import number
from sim.astro.timescales import DAY_S


def holds_views(scores: Maintenance) -> bool | None:
    worst = scores.max_view_error_deg
    return None if worst is None else worst <= scores.tolerance_deg


def keeps_out(scores: Maintenance) -> bool | None:
    near = scores.closest_approach
    return None if near is None else near.distance_m >= 1e3 * scores.keep_out_km


def followers_table(scores: Maintenance) -> tuple[list[str], list[list[object]]]:
    columns = ["sat", "worst view error (°)", "Δv (m/s)", "burns", "forecast to hold (m/s a year)"]
    rows: list[list[object]] = [
        [
            one.sat,
            number(one.max_view_error_deg, 2),
            number(one.dv_m_s, 3),
            one.burns,
            number(one.forecast_dv_per_year_m_s, 2),
        ]
        for one in scores.satellites[1:]
    ]
    kept = 4 if scores.satellites[0].forecast_dv_per_year_m_s is None else 5
    return columns[:kept], [row[:kept] for row in rows]


def add_headlines(page: Page, scores: Maintenance) -> None:
    worst, allowed = number(scores.max_view_error_deg, 2), f"{scores.tolerance_deg:g}° allowed"
    page.headline("Worst view error", worst, "°", holds_views(scores), allowed)
    if near := scores.closest_approach:
        who = f"sats {near.first} and {near.second}, on day {near.t_s / DAY_S:.1f}"
        page.headline("Closest", number(near.distance_m, per=1e3), "km", keeps_out(scores), who)
    if scores.method == "thrusters":
        most = max(scores.satellites, key=lambda one: one.dv_m_s)
        carried = f"sat {most.sat}, of {scores.fuel_m_s:g} m/s" if most.dv_m_s else "no burn"
        page.headline("Most Δv", number(most.dv_m_s, 2), "m/s", detail=carried)
