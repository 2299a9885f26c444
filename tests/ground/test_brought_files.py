"""The small files of tests/cases, each a kind that users bring, through the command line."""

import json
from pathlib import Path

import pytest
from support.orbit_files import catalogue, cubesat_tle, real_tle, saved
from typer.testing import CliRunner

from ground.cli.main import app
from sim.errors import InputError
from sim.scenario import load_scenario, scenario_warnings

CASES = Path(__file__).parents[1] / "cases"


def passes(*arguments):
    line = ["plan", "passes", *map(str, arguments), "--json"]
    return json.loads(CliRunner().invoke(app, line, catch_exceptions=False).stdout)


def over(name):
    return passes("600km,97", "--stations", CASES / name)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hemisphere-columns.csv", [("Santiago", -33.15, -70.67, 0)]),
        ("hash-name.csv", [("#1 dish", 48.1, 11.6, 0), ("Santiago", -33.15, -70.67, 0)]),
        ("thousands-tab.csv", [("Mauna Kea", 19.82, -155.47, 4205)]),
        ("degrees-heading.csv", [("Munich", 48.1, 11.6, 0)]),
        ("joiner-name.csv", [("ماه\u200cدشت", 35.7, 50.8, 0)]),
    ],
)
def test_a_station_list_gives_its_stations(name, expected):
    plan = over(name)
    keys = "name", "lat_deg", "lon_deg", "alt_m"
    assert [tuple(station[key] for key in keys) for station in plan["stations"]] == expected
    assert plan["warnings"] == []


def test_a_mask_under_another_heading_is_used():
    plan = over("mask-ignored.csv")
    assert (plan["stations"][0]["min_elevation_deg"], len(plan["passes"])) == (20, 2)


def test_a_list_from_windows_is_read_with_a_warning():
    plan = over("excel-windows.csv")
    assert plan["stations"][0]["name"] == "São Paulo" and "Windows-1252" in plan["warnings"][0]


def test_an_open_quote_is_refused():
    with pytest.raises(InputError, match=r"line 2: a quote .* never closed"):
        over("open-quote.csv")


def test_a_bulletin_gives_its_satellites_passes():
    plan = passes(CASES / "bulletin.tle", "--station", "48,11")
    alone = passes(CASES / "two.tle", "--sat", "CUBE-1", "--station", "48,11")
    assert plan["passes"] and plan["passes"] == alone["passes"]
    assert "part of no element set: 1 to 4;" in plan["warnings"][0]


def test_satellites_of_one_name_are_told_apart_by_number():
    plan = passes(CASES / "nine-digit.json", "--station", "53,5")
    names = {row["satellite"] for row in plan["passes"]}
    assert names == {"UNKNOWN (799500001)", "UNKNOWN (799500002)"}


def test_a_scenario_chooses_from_a_history_as_a_plan_does():
    scenario = load_scenario(CASES / "history.toml")
    plan = passes(CASES / "history.tle", "--station", "48,11")
    assert f"{scenario.epoch:%FT%T}" == plan["start"][:19] == "2026-12-17T12:00:00"
    assert "the newest" in scenario_warnings(scenario)[0]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("two.toml", "(CUBE-1, CUBE-2); choose one with orbit_sat"),
        ("windows-path.toml", "in single quotes, or with forward slashes"),
        ("deep-key.toml", "line 1: nested too deeply"),
    ],
)
def test_a_scenario_is_refused_with_its_cause(boresight, name, cause):
    assert cause in boresight("run", CASES / name, status=2).stderr


def test_a_catalogue_gives_each_satellite_the_passes_that_it_has_alone(tmp_path):
    path = saved(tmp_path, "".join(catalogue(150)))  # more than one batch
    together = passes(path, "--station", "48,11")["passes"]
    for name in ("SAT-1", "SAT-77", "SAT-150"):
        alone = passes(path, "--sat", name, "--station", "48,11")["passes"]
        found = [row for row in together if row["satellite"] == name]
        assert alone and found == [pytest.approx(row) for row in alone]


def test_useless_elements_in_a_catalogue_are_left_out_with_a_warning(tmp_path):
    plan = passes(saved(tmp_path, [*real_tle(5), cubesat_tle()]), "--station", "48,11")
    assert [entry["name"] for entry in plan["satellites"]] == ["CUBE 1"]
    assert any(text.startswith("5: ") and "left out" in text for text in plan["warnings"])


def test_too_large_a_plan_is_refused_before_its_sets_are_parsed(tmp_path):
    path = saved(tmp_path, "".join(catalogue(300)).replace("80.5", "80.6"))
    with pytest.raises(InputError, match="109,500 satellite-days, and the limit is 100,000"):
        passes(path, "--station", "48,11", "--days", 365)
