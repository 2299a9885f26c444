"""The design report: one page, which opens offline."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ground.design import plots
from ground.design.models import Comparison
from ground.design.requirements import ALTITUDE_KM
from ground.design.series import series
from ground.design.study import Study
from ground.design.summary import Summary
from ground.design.tables import INSTRUMENTS, tables
from ground.report.page import Page
from ground.table import Table, shown
from ground.wording import distance, place
from sim.arrays import Array
from sim.astro.frames import itrf_to_geodetic
from sim.astro.timescales import DAY_S, format_utc
from sim.scenario.dump import to_toml


def write_report(study: Study, summary: Summary, path: Path) -> Path:
    scenario, made, columns = study.track.scenario, tables(summary), series(study)
    page = Page(
        f"Design of {scenario.name}",
        f"{scenario.satellite_count} satellites on the {scenario.plant} plant, for "
        f"{summary['span_s']:.0f} s from {format_utc(scenario.epoch)}. {scenario.description}",
    )
    _headlines(page, summary)
    for warning in summary["warnings"]:
        page.note(warning, warning=True)
    if "optimised" in made:
        page.section("Optimiser", "Each follower's place and swings, about the leader.")
        add_table(page, made["optimised"])
    page.section("Requirements")
    add_table(page, made["requirements"])
    if "upkeep" in made:
        page.section(
            "Upkeep",
            "What each follower spends to hold its view about the real Earth, and how long it "
            "lasts with no burn. These are estimates: boresight lifetime flies the real thing.",
        )
        add_table(page, made["upkeep"])
    _geometry(page, study, made["geometry"], columns)
    if "payload" in made:
        page.section("Payload", "A first-order model of the imager that each satellite carries.")
        add_table(page, made["payload"])
    _science(page, study, made["science"])
    if "cycle" in made:
        page.section("Sixteen days", f"{made['cycle'].title}, with the formation held.")
        add_table(page, made["cycle"])
        scores = {name: passes.score for name, passes in study.cycle.items()}
        page.figure(*plots.one_target_polars(scores, 0), caption="Every look. Stars mark the Sun.")
    _wheels(page, study, made["wheels"], columns)
    if study.comparison:
        _models(page, study.comparison, made["models"])
    page.section("Scenario")
    page.code(to_toml(scenario), folded_under="scenario.toml, with every default filled in")
    return page.write(path)


def _headlines(page: Page, summary: Summary) -> None:
    met = [item["met"] for item in summary["requirements"]]
    missed = ", ".join(item["name"] for item in summary["requirements"] if not item["met"])
    detail = missed and f"not met: {missed}"
    page.headline("Requirements met", f"{sum(met)} of {len(met)}", passed=all(met), detail=detail)
    if not summary["science"]["reason"]:
        ours, misr, modis = (
            shown(summary["science"][k]["noise_factor"], ".2f") for k in INSTRUMENTS
        )
        page.headline("Albedo noise factor", ours, detail=f"MISR {misr}, MODIS {modis}")
    if upkeep := summary["upkeep"]:
        days = upkeep["days_unaided"]
        lasts = "over ten years" if days is None else f"{shown(days, 'amount')} days"
        cost, held = shown(upkeep["dv_per_year_m_s"], "amount"), upkeep["can_be_held"]
        page.headline("Δv a year", cost, "m/s", passed=held, detail=f"lasts {lasts} unaided")
    margin = min(sat["momentum_margin"] for sat in summary["satellites"])
    page.headline("Wheel momentum used", f"{100 * (1 - margin):.1f}", "%", detail="at the peak")
    if near := summary["closest_approach"]:
        pair = f"satellites {near['first']} and {near['second']}"
        value, unit = distance(near["distance_m"]).split()
        page.headline("Closest approach", value, unit, detail=pair)


def add_table(page: Page, table: Table) -> None:
    if table.rows:
        page.table([" ".join(column.split()) for column in table.columns], table.rows)
    for note in table.notes:
        page.note(note)


def _minutes(study: Study) -> tuple[str, Array]:
    return "time (min)", study.track.t_s / 60


def _geometry(page: Page, study: Study, table: Table, columns: dict[str, Array]) -> None:
    def in_view(title: str, unit: str, key: str) -> plots.Plot:
        values = np.where(study.track.looks.in_view, columns[key], np.nan)
        if key == "azimuth_deg":
            values[columns["view_zenith_deg"] < 0.5] = np.nan  # straight overhead there is none
        plot = plots.lines(title, _minutes(study), (unit, values))
        return plots.dotted(plot, 2.5) if key == "azimuth_deg" else plot  # no line across 360°

    beam = "the payload" if study.scenario.payload else f"{study.settings.beam_mrad:g} mrad"
    page.section("Geometry", "The table gives each satellite's largest values while in view.")
    add_table(page, table)
    page.figure(*plots.figure_views(study.track), caption="In the leader's LVLH frame.")
    page.figure(
        in_view("Boresight angle", "degrees off nadir", "boresight_deg"),
        in_view("View zenith", "degrees", "view_zenith_deg"),
        caption="A line breaks while its satellite is under 5° above the target's horizon.",
    )
    page.figure(
        in_view("Azimuth from the target", "degrees east of north", "azimuth_deg"),
        in_view("Range", "km", "range_km"),
    )
    page.figure(
        in_view(f"Footprint of {beam}", "length (m)", "footprint_length_m"),
        plots.lines("Altitude", _minutes(study), ("km", columns["altitude_km"]), ALTITUDE_KM),
    )


def _science(page: Page, study: Study, table: Table) -> None:
    page.section(
        "Science",
        "The kernel model is fitted to the sunlit looks of each spot. The noise factor is the "
        "error of the white-sky albedo for a unit error in each look.",
    )
    add_table(page, table)
    if science := study.science:
        target = science.typical
        lat, lon, _ = np.degrees(itrf_to_geodetic(science.places[target]))
        several, minutes = len(science.t_s) > 1, science.t_s[target] / 60
        which = f", which has the cluster's median noise factor, at {minutes:.0f} min"
        page.figure(
            *plots.one_target_polars(science.scores, target),
            caption=f"The spot at {place(lat, lon)}{which if several else ''}. The radius is view "
            "zenith, the angle is azimuth from the Sun, and stars mark the Sun.",
        )
        over_time = [plots.noise_plot(science)] if several else []
        page.figure(plots.whole_span_polar(study.track), *over_time)


def _wheels(page: Page, study: Study, table: Table, columns: dict[str, Array]) -> None:
    page.section(
        "Wheels", "Each satellite's busiest wheel, with no net momentum and no disturbance."
    )
    add_table(page, table)
    for prefix, frame in ("", "inertial"), ("lvlh_", "relative to LVLH"):
        momentum, torque = columns[f"{prefix}momentum_mnms"], columns[f"{prefix}torque_mnm"]
        page.figure(
            plots.lines(f"Momentum, {frame}", _minutes(study), ("mN·m·s", momentum)),
            plots.lines(f"Torque, {frame}", _minutes(study), ("µN·m", 1e3 * torque)),
        )


def _models(page: Page, comparison: Comparison, table: Table) -> None:
    reference, days = comparison.reference, ("time (days)", comparison.drift_t_s / DAY_S)

    def drawn(named: Iterable[tuple[str, Array]]) -> list[plots.Plot]:
        return [
            plots.lines(title, days, ("km", metres[: len(days[1])] / 1e3), first_sat=1)
            for title, metres in named
        ]

    page.section("Models", f"The worst follower on each plant, with errors against {reference}.")
    add_table(page, table)
    best, simpler = comparison.models[reference], list(comparison.models.items())[:-1]
    if simpler:
        errors = drawn((f"Error of {plant}", model.error_m) for plant, model in simpler)
        page.figure(*errors, caption="In each follower's position relative to the leader.")
    changes = {
        "Along-track drift": best.drift_m,
        "Change of cross-track swing": best.swing_change_m,
    }
    page.figure(*drawn(changes.items()), caption=f"On {reference}, with no formation keeping.")
