"""`boresight design`: open-loop geometry, wheel sizing and science value, and the optimiser."""

from __future__ import annotations

import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ground.cli.folders import results_folder
from ground.cli.options import Force, Json, NoReport, Out, PlantName, ScenarioArgument, Seed
from ground.cli.output import print_json, print_tables, progress_bar, warn
from ground.cli.studying import LocalTime, Noise, Spot, at_local_time, settings_for
from ground.design.settings import FAMILIES, Limits, Settings
from sim.errors import InputError, RunError

if TYPE_CHECKING:
    from ground.design.study import Study
    from ground.design.summary import Summary

app = typer.Typer()


def _option(metavar: str, text: str, default: object = None) -> Any:
    return typer.Option(metavar=metavar, help=f"{text} [default: {default}]" if default else text)


@app.command()
def design(
    scenario: ScenarioArgument = "ellipse-9",
    out: Out = None,
    duration: Annotated[float | None, _option("S", "Seconds to analyse.")] = None,
    plant: PlantName = None,
    seed: Seed = None,
    local_time: LocalTime = None,
    spot: Spot = None,
    beam_mrad: Annotated[
        float | None,
        _option("MRAD", "One pixel's field of view, with no [payload].", Settings.beam_mrad),
    ] = None,
    noise: Noise = None,
    days: Annotated[float, _option("D", "Days over which to compare the plants.")] = Settings.days,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit 1 if a requirement fails.")
    ] = False,
    optimise: Annotated[
        bool,
        typer.Option("--optimise", "--optimize", help="Search for the least albedo noise first."),
    ] = False,
    family: Annotated[str | None, _option("NAME", f"{', '.join(FAMILIES)}.", FAMILIES[0])] = None,
    min_altitude: Annotated[
        float | None, _option("KM", "A limit for --optimise.", Limits.min_altitude_km)
    ] = None,
    max_altitude: Annotated[
        float | None, _option("KM", "A limit for --optimise.", Limits.max_altitude_km)
    ] = None,
    max_view_zenith: Annotated[
        float | None, _option("DEG", "A limit for --optimise.", Limits.max_view_zenith_deg)
    ] = None,
    min_separation: Annotated[
        float | None, _option("KM", "A limit for --optimise.", Limits.min_separation_km)
    ] = None,
    max_wheel_share: Annotated[
        float | None, _option("SHARE", "A limit for --optimise.", Limits.max_wheel_share)
    ] = None,
    max_azimuth_gap: Annotated[
        float | None,
        _option("DEG", "A limit for --optimise, met if it can be.", Limits.max_azimuth_gap_deg),
    ] = None,
    max_dv_per_year: Annotated[
        float | None, _option("M_S", "With --optimise: keep to what this Δv a year can hold.")
    ] = None,
    no_report: NoReport = False,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Judge a formation's geometry, wheels, science value and upkeep, or find a better one."""
    from ground.design import optimise as optimiser
    from ground.design.cycle import spot_of
    from ground.design.search import SPREADS
    from ground.design.study import study
    from ground.design.summary import summarise
    from sim.scenario import load_scenario

    asked = {
        "min_altitude_km": min_altitude,
        "max_altitude_km": max_altitude,
        "max_view_zenith_deg": max_view_zenith,
        "min_separation_km": min_separation,
        "max_wheel_share": max_wheel_share,
        "max_azimuth_gap_deg": max_azimuth_gap,
        "max_dv_per_year_m_s": max_dv_per_year,
    }
    limits = {key: value for key, value in asked.items() if value is not None}
    if (limits or family) and not optimise:
        raise InputError("--family and the limits are for the search: add --optimise")
    loaded = load_scenario(scenario, duration_s=duration, seed=seed, plant=plant)
    settings = settings_for(loaded, beam_mrad=beam_mrad, noise=noise, days=days)
    loaded, place, optimum = at_local_time(loaded, local_time), spot_of(loaded, spot), None
    folder = out and results_folder(out, "", force)  # refuse a full folder before the work
    if optimise:
        with progress_bar("Searching", len(SPREADS)) as report:
            optimum = optimiser.optimise(loaded, family or FAMILIES[0], Limits(**limits), report)
        loaded = optimum.scenario
    result = study(loaded, settings, place)
    summary = summarise(result, optimum)
    folder = folder or results_folder(None, f"{Path(scenario).stem}-design")
    _save(result, summary, folder, report=not no_report)
    _show(summary, folder, as_json)
    if strict and (missed := [item.name for item in result.requirements if not item.met]):
        raise RunError(f"requirements not met: {', '.join(missed)}")


def _save(result: Study, summary: Summary, folder: Path, report: bool) -> None:
    from ground.design.report import write_report
    from ground.design.series import write_series
    from sim.scenario.dump import to_toml

    (folder / "scenario.toml").write_text(to_toml(result.track.scenario), encoding="utf-8")
    (folder / "design.json").write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n")
    write_series(result, folder / "geometry.csv")
    if report:
        write_report(result, summary, folder / "report.html")
    else:
        (folder / "report.html").unlink(missing_ok=True)  # after --force it would be another's


def _show(summary: Summary, folder: Path, as_json: bool) -> None:
    from ground.design.tables import tables

    science = summary["science"]
    for warning in summary["warnings"]:
        warn(warning)
    if as_json:
        if reason := science["reason"] or science["cluster"]["reason"]:
            warn(f"no albedo can be fitted: {reason}")
        print_json(summary)
        return
    print_tables(tables(summary).values())
    print(f"Results are in {folder}")
    if summary["optimised"]:
        winner = shlex.quote(str(folder / "scenario.toml"))
        print(f"Fly the winner: boresight run {winner}")
        if summary["optimised"]["limits"]["max_dv_per_year_m_s"] is not None:
            print(f"Hold it for a year: boresight lifetime {winner} --days 365")
