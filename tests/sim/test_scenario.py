import contextlib
import json
import re
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skyfield.api import EarthSatellite, load, wgs84

from sim.astro.elements import propagate
from sim.errors import InputError
from sim.formation.states import initial_states
from sim.scenario import Scenario, load_scenario, parse_scenario, scenario_warnings
from sim.scenario.dump import to_toml
from sim.scenario.load import bundled_scenarios
from sim.tables.section import Section

TLE = (
    "1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991",
    "2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482",
)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **overrides):
        (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
        return load_scenario(tmp_path / "mine.toml", **overrides)

    return read


def test_the_defaults_are_ellipse_9(read):
    labels = {"name", "description"}
    empty, bundled = read(""), load_scenario("ellipse-9")
    assert empty.model_dump(exclude=labels) == bundled.model_dump(exclude=labels)
    assert (empty.name, empty.satellite_count) == ("mine", 9)
    assert "sets nothing" in scenario_warnings(empty)[0]
    assert np.linalg.norm(empty.spacecraft.residual_dipole_a_m2) == pytest.approx(0.01)


@pytest.mark.parametrize("name", bundled_scenarios())
def test_a_dump_loads_as_the_same_scenario(read, name):
    scenario = load_scenario(name)
    assert scenario.description
    assert read(to_toml(scenario)) == scenario


def test_a_dump_keeps_awkward_text_matrices_and_faults(read):
    scenario = parse_scenario(
        {
            "name": 'a "b"\\ [\n    1,\n] é',
            "spacecraft": {"inertia_kg_m2": [[0.1, 1e-5, 0], [1e-5, 0.1, 0], [0, 0, 0.15]]},
            "fault": [{"kind": "wheel-failed", "axis": "z"}, {"kind": "reboot", "sat": 8}],
        }
    )
    assert read(to_toml(scenario)) == scenario
    assert scenario.spacecraft.inertia_matrix[1, 0] == 1e-5


def test_a_tle_leader_matches_skyfield_and_outlives_its_file(read, tmp_path):
    (tmp_path / "iss.tle").write_text("\n".join(["ISS", *TLE]))
    scenario = read('leader.orbit_file = "iss.tle"\nformation.boresight_deg = [10]')
    assert scenario.epoch == datetime(2019, 12, 9, 16, 38, 29, 363000, UTC)
    expected = EarthSatellite(*TLE).at(load.timescale().from_datetime(scenario.epoch))
    assert initial_states(scenario)[0, :3] == pytest.approx(expected.position.m, abs=1.0)

    later = read('epoch = 2020-01-20\nleader.orbit_file = "iss.tle"\nformation.radius_m = 5000')
    assert "stale" in scenario_warnings(later)[0]

    (tmp_path / "iss.tle").unlink()
    assert np.array_equal(initial_states(read(to_toml(scenario))), initial_states(scenario))


def test_ground_pass_is_overhead_after_settling():
    scenario = load_scenario("ground-pass")
    place = wgs84.latlon(scenario.target.lat_deg, scenario.target.lon_deg)
    below = place.at(load.timescale().utc(2027, 3, 20, 12, 10)).position.m
    sight = propagate(initial_states(scenario)[0], 600.0)[:3] - below
    assert sight @ below / np.linalg.norm(sight) / np.linalg.norm(below) > np.cos(np.radians(0.3))


@pytest.mark.parametrize(
    "epoch",
    ["2027-03-20T14:00:00+02:00", "2027-03-20 11:59:59.9996", '"2027-03-20 12:00:00 UTC"'],
)
def test_epochs_become_utc_milliseconds(read, epoch):
    assert read(f"epoch = {epoch}").epoch.isoformat() == "2027-03-20T12:00:00+00:00"


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (str, "utf-8-sig"),
        (str, "utf-16"),
        (str.upper, "utf-8"),
        (lambda text: f"```toml\n{text}```\n", "utf-8"),
        (lambda text: text.replace("hcw", "\uff48\uff43\uff57"), "utf-8"),
        (lambda text: text.replace("\n", "\r\n"), "utf-8"),
        (lambda text: text.replace(" ", "\xa0"), "utf-8"),
        (lambda text: re.sub('"(.*)"', r"“\1”", text).replace("-30", "−30"), "utf-8"),
    ],
)
def test_a_file_as_people_save_it_gives_the_clean_result(read, change, encoding):
    clean = 'plant = "hcw"\n[formation]\nkind = "string-of-pearls"\nview_zenith_deg = [-30, 40]\n'
    assert read(change(clean), encoding) == read(clean)


SCAN, PEARLS = (
    '[formation]\nkind = "cross-track-scan"\n',
    '[formation]\nkind = "string-of-pearls"\n',
)
OWN = '[formation]\nkind = "elements"\n[[formation.satellite]]\n'
BAD = {
    "duraton_s = 5": "line 1: duraton_s: unknown key; did you mean duration_s?",
    "[leader]\naltitude = 5": "line 2: leader.altitude: unknown key; did you mean altitude_km?",
    "[leader]\nseed = 5": "leader.seed: unknown key; it belongs at the top",
    "battery_wh = 5": "battery_wh: unknown key; it belongs in [power]",
    "[[satellite]]\nsat = 1\nmass_kg = 3": "for this satellite alone, write spacecraft.mass_kg",
    "[[satellite]]\nsat = 1\npower.array_w = 3": "every satellite has the same power; one may",
    "[[satellite]]\nsat = 1\narray_w = 3": "may differ only in spacecraft, wheels, sensors, parts",
    "[formation]\namplitude_km = 5": 'with kind = "cross-track-scan"',
    "seed = 1\nSEED = 2": "seed: given twice",
    'seed = "1"': "seed: must be a whole number, not '1'; remove the quotes",
    "duration_s = true": "duration_s: must be a number, not true",
    "duration_s = nan": "duration_s: must be a finite number, not nan",
    "duration_s = 1e9": "over the limit of 366 days",
    "format_version = 2": "reads version 1, not 2",
    "epoch = 12:00:00": "epoch: must be a date and time",
    'epoch = "01/02/2027"': "epoch: must be a date and time",
    "epoch = 1979-12-31": "years 1981 to 2099",
    "seed = 1\nplant = kepler": "line 2: not valid TOML (Invalid value): plant = kepler",
    "leader = 5": "leader: must be a table",
    '[formation]\nkind = "ring"': "line 2: formation.kind: must be one of free-ellipse",
    "formation.boresight_deg = [20, inf]": "formation.boresight_deg[1]: must be a finite number",
    "formation.per_ring = 125": "makes 251 satellites; the limit is 250",
    "formation.boresight_deg = [70]": "formation.boresight_deg: the orbit meets the ground",
    "formation.z_ratio = 100": "formation.z_ratio: the cross-track swing",
    "[formation]\nboresight_deg = [20]\nradius_m = [100]": "line 3: formation.radius_m: give eith",
    'plant = "perturbed"\nformation.boresight_deg = [60]': "perigee at 80.3848 km",
    'plant = "hcw"\nleader.e = 0.02': "leader.e: the hcw plant needs a circular leader",
    f'plant = "hcw"\n{OWN}inclination_deg = 0': "satellite 1 is too far from the leader for hcw",
    "leader.altitude_km = -5": "leader.altitude_km: the orbit meets the ground",
    "leader.a_km = 600": "leader.a_km: the orbit meets the ground",
    "leader.e = 0.5": "leader.e: the orbit meets the ground",
    'leader.orbit_file = "gone.tle"': "gone.tle: no such file",
    '[leader]\norbit_file = "a.tle"\ne = 0': "either orbit_file or elements",
    f"{OWN}e = 0.01\n[[formation.satellite]]\ne = 0.8": "line 6: formation.satellite[1].e: the orb",
    f"{PEARLS}view_zenith_deg = [0, 20]": "view_zenith_deg[0]: 0 is the leader's own place",
    f"{SCAN}boresight_deg = [70]": "must be below 66.1°",
    f"{SCAN}phase_deg = [0, 90]": "phase_deg: has 2 values for 4 followers",
    "target.lat_deg = 10": 'target.lat_deg: means nothing when kind = "leader-nadir"',
    "spacecraft.inertia_kg_m2 = [1, 1, 3]": "no rigid body has principal moments 1, 1, 3",
    "spacecraft.inertia_kg_m2 = [1, -1, 1]": "each must be positive",
    "spacecraft.inertia_kg_m2 = [1, nan, 1]": "must be finite numbers",
    "spacecraft.inertia_kg_m2 = [1, 1]": "three numbers, or three rows",
    "flight.inertia_kg_m2 = [[1, 0.1, 0], [0, 1, 0], [0, 0, 1]]": "must be a symmetric matrix",
    "spacecraft.specular = 0.9": "more light than arrives",
    "spacecraft.centre_of_mass_m = [0, 0, 0.06]": "outside the box",
    '[[fault]]\nkind = "reboot"\nsat = 9': "line 3: fault[0].sat: there is no satellite 9",
    "[[fault]]\nsat = 1": "line 1: fault[0].kind: is required",
    '[fault]\nkind = "reboot"': "write [[fault]], with double brackets",
}


@pytest.mark.parametrize(("text", "message"), BAD.items())
def test_bad_input_names_the_key_and_the_reason(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_overrides_replace_and_are_checked(read):
    scenario = read("SEED = 3\nduration_s = 9", seed=4, duration_s=None, plant="hcw")
    assert (scenario.seed, scenario.duration_s, scenario.plant) == (4, 9, "hcw")
    with pytest.raises(InputError, match=r"^duration_s: must be at least 1, not -1"):
        read("duration_s = 9", duration_s=-1)


def test_the_limits_themselves_are_allowed(read):
    scenario = read(
        "duration_s = 31622400\n[formation]\nboresight_deg = [10, 20, 30]\nper_ring = 83"
    )
    assert initial_states(scenario).shape == (250, 6)
    assert scenario_warnings(scenario) == []


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("formation.boresight_deg = [60]", "low perigee: satellite 1 (80 km)"),
        ("formation.boresight_deg = [20, 20]", "(0 m at"),
        (f"{PEARLS}along_track_km = [50, 50.2]", "satellites 1 and 2 (200 m at"),
        (f"{OWN}altitude_km = 601\ntrue_anomaly_deg = 5", "satellite 1 (140 km a day)"),
        ('plant = "hcw"\nleader.e = 0.001', "on a circle"),
        ('[[fault]]\nkind = "reboot"\nat_s = 6000', "reboot at 6000 s"),
    ],
)
def test_warnings(read, text, warning):
    (given,) = scenario_warnings(read(text))
    assert warning in given


def test_a_kept_close_formation_draws_no_warning(read):
    assert scenario_warnings(read("formation.radius_m = [100]\nkeeping.enabled = true")) == []


@given(
    st.sampled_from(["hcw", "kepler"]),
    st.fixed_dictionaries({"altitude_km": st.floats(-1e3, 1e5), "e": st.floats(0, 1)}),
    st.sampled_from(
        [
            ("free-ellipse", "boresight_deg"),
            ("string-of-pearls", "view_zenith_deg"),
            ("cross-track-scan", "boresight_deg"),
            ("analemma", "delta_raan_deg"),
        ]
    ),
    st.lists(st.floats(-90, 90), max_size=2),
)
def test_any_scenario_is_refused_or_has_finite_states(plant, leader, family, angles):
    formation = {"kind": family[0], family[1]: angles}
    with contextlib.suppress(InputError), np.errstate(invalid="raise", divide="raise"):
        scenario = parse_scenario({"plant": plant, "leader": leader, "formation": formation})
        assert np.isfinite(initial_states(scenario)).all()
        assert "nan" not in "".join(scenario_warnings(scenario))


def test_loading_imports_nothing_heavy():
    code = (
        "import sys; from sim.scenario import *; scenario_warnings(load_scenario('ellipse-9'));"
        "assert not {'scipy', 'polars', 'pandas', 'sgp4'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_manual_names_every_key():
    manual = "".join(page.read_text() for page in Path(__file__).parents[2].glob("docs/*.md"))
    tables = [one for base in Section.__subclasses__() for one in (base, *base.__subclasses__())]
    keys = {key for table in tables for key in table.model_fields}
    assert keys > set(Scenario.model_fields)
    assert [key for key in keys if not re.search(rf"[`.\[]{key}[`\]]", manual)] == []


def test_the_command_lists_prints_and_refuses(boresight, read):
    listed = json.loads(boresight("scenarios", "--json").stdout)["scenarios"]
    assert {row["name"]: row["satellites"] for row in listed}["ellipse-9"] == 9
    assert read(boresight("scenarios", "analemma").stdout).formation.kind == "analemma"
    assert "did you mean ellipse-9?" in boresight("scenarios", "elipse-9", status=2).stderr
