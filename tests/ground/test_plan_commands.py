import csv
import json
import re
from datetime import datetime

import pytest
from support.browser import open_page
from support.orbit_files import cubesat_omm, cubesat_tle, real_tle, saved, with_checksum
from typer.testing import CliRunner

from ground.cli.main import app
from sim.errors import InputError


@pytest.fixture
def plan(tmp_path, monkeypatch):
    """Runs `boresight plan` in this process, and gives its text or its JSON."""
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, cubesat_tle(), "cube.tle")

    def run(line):
        done = CliRunner().invoke(app, ["plan", *line.split()], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        assert not re.search(r"\b(nan|inf|None)\b", done.stdout)
        return json.loads(done.stdout) if "--json" in line else done.stdout

    return run


def rises(result):
    return [datetime.fromisoformat(row["aos"]).timestamp() for row in result["passes"]]


def test_passes_of_an_old_tle_over_a_southern_station(boresight, tmp_path):
    path = saved(tmp_path, real_tle(28057))
    done = boresight("plan", "passes", path, "--station", "-33.15,-70.67", "--hours", 12, "--json")
    first = json.loads(done.stdout)["passes"][0]
    assert "2006-06-26T18:52" < first["aos"] < first["los"] < "2006-06-27T07"
    assert first["aos"].endswith("Z") and first["max_elevation_deg"] > 5
    assert "stale" in done.stderr


def test_one_orbit_gives_the_same_passes_in_every_format(plan, tmp_path):
    saved(tmp_path, cubesat_omm("xml"), "cube.xml")
    saved(tmp_path, 'plant = "kepler"\n[leader]\norbit_file = "cube.tle"', "cube.toml")
    plan("orbit cube.tle --oem cube.oem --hours 20")
    expected = rises(plan("passes cube.tle --station 78,15 --hours 20 --json"))
    assert len(expected) > 8
    for source, within_s in (
        ("cube.xml --hours 20", 0.01),
        ("cube.oem", 0.01),
        ("cube.toml --sat 0 --plant j2 --hours 20", 5),
    ):
        found = rises(plan(f"passes {source} --station 78,15 --json"))
        assert found == pytest.approx(expected, rel=0, abs=within_s), source


def test_a_designed_orbit_can_be_pasted_into_a_scenario(plan, tmp_path):
    text = plan("orbit --sso --repeat 233/16 --ltdn 10:30")
    saved(tmp_path, text[text.index("epoch =") :], "mine.toml")
    found = plan("orbit mine.toml --plant j2 --json")
    assert found["ascending_node_local_time_h"] == pytest.approx(22.5, abs=1e-3)
    assert found["revolutions_per_day"] == pytest.approx(233 / 16, abs=1e-4)


def test_a_forced_export_leaves_a_users_own_file_alone(plan, tmp_path):
    plan("orbit 600km,53 --oem net/2027-launch.oem --hours 1")
    plan("walker 56:3/3/1 --oem net --hours 1 --force")
    assert (tmp_path / "net/2027-launch.oem").exists()


def test_a_pattern_exports_a_folder_that_plans_as_the_pattern_does(plan):
    plan("walker 56:9/3/1 --oem net --hours 6")  # none of which may be left behind
    assert len(plan("walker 56: 6/3/1 --oem net --hours 6 --force --json")["written"]) == 6
    typed = rises(plan("passes 600km,56:6/3/1 --station 40,0 --hours 6 --json"))
    assert typed and rises(plan("passes net --station 40,0 --json")) == pytest.approx(
        typed, rel=0, abs=0.01
    )


def test_sat_chooses_among_all_sources(plan, tmp_path):
    saved(tmp_path, cubesat_tle("99002").replace("CUBE 1", "CUBE 2"), "two.tle")
    result = plan("passes cube.tle two.tle --sat 99002 --station 0,0 --json")
    assert [entry["name"] for entry in result["satellites"]] == ["CUBE 2"]


def test_a_history_of_elements_is_one_satellite(plan, tmp_path):
    _, first, second = cubesat_tle().splitlines()
    later = with_checksum(first.replace("27079.5", "27085.5"))
    saved(tmp_path, [first, second, later, second], "history.tle")
    result = plan("passes history.tle --station 0,0 --json")
    assert len(result["satellites"]) == 1 and result["start"].startswith("2027-03-26")
    assert "the newest" in result["warnings"][0]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("passes 600km,0 --station 80,0", "Nothing rises"),
        ("passes ellipse-9 --station 80,0 --days 2", "first 200 passes"),
        ("orbit --altitude 20000 --inclination 63.4 --eccentricity 0.7", "Perigee drift"),
        ("eclipse 2000km,sso,06:00 --days 1", "Days without eclipse"),
        ("coverage 600km,0 --target 80N,0E --hours 2", "no revisit"),
        ("coverage 600km,0 600km,sso --half-angle 1 --hours 0.01 --grid 30", "no revisit"),
        ("walker 0:1/1/0", "no street"),
    ],
)
def test_extreme_and_empty_plans_have_tables_and_pages(plan, tmp_path, line, expected):
    assert expected in plan(f"{line} --plot plan.html")
    assert expected in (tmp_path / "plan.html").read_text()


def test_names_stay_text_and_results_are_kept(plan, tmp_path):
    saved(tmp_path, "name,lat,lon\n=<b>x</b>,78,15\n", "net.csv")
    line = "passes cube.tle --stations net.csv --csv out.csv --plot out.html --json"
    passes = plan(line)["passes"]
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [row["aos"] for row in rows] == [row["aos"] for row in passes]
    assert rows[0].keys() == passes[0].keys() and rows[0]["station"] == "'=<b>x</b>"
    with open_page(tmp_path / "out.html") as page:
        assert page.inner_text("h1") == "CUBE 1 over =<b>x</b>"
        assert page.locator(".js-plotly-plot").count() == 3
    with pytest.raises(InputError, match="--force"):
        plan(line)
    plan(f"{line} --force")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("orbit --altitude 20000 --sso", "too weak to turn the node"),
        ("orbit --inclination 53 --sso", "only above 90°"),
        ("orbit --sso --repeat 20/1", "no such orbit repeats"),
        ("orbit --altitude 600", "two conditions"),
        ("orbit --altitude nan --sso", "altitude"),
        ("orbit --altitude 600 --inclination 5 --eccentricity 0.5", "perigee"),
        ("orbit cube.tle --altitude 500", "not both"),
        ("orbit ellipse-9 --oem all.oem", "holds one satellite"),
        ("walker 56:28/3/1", "do not divide 28.*27 or 30"),
        ("walker 56:27/3/3", "phasing"),
        ("passes decayed.tle --station 0,0", "decayed"),
        ("eclipse decayed.tle", "decayed"),
        ("orbit decayed.tle", "decayed"),
        ("passes cube.tle --station 0,0 --start 2028-01-01", "stale"),
        ("passes cube.tle", "name a station"),
        ("passes cube.tle --station 0,0 --hours -1", "span"),
        ("passes cube.tle --station 0,0 --hours nan", "span"),
        ("passes cube.tle --station 0,0 --min-elevation nan", "elevation"),
        ("passes cube.tle --station 0,0 --plot a.png", "a.html"),
        ("eclipse 600,53", "600km,53"),
        ("coverage 600km,53 --at-least 2", "from 1 to 1"),
        ("coverage 600km,53:900/30/1 --days 10 --grid 0.5", "limit"),
    ],
)
def test_bad_input_is_refused_with_its_cause(plan, tmp_path, line, cause):
    saved(tmp_path, real_tle(29141), "decayed.tle")
    with pytest.raises(InputError, match=cause):
        plan(line)
