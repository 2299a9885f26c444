"""Other layouts and flawed parts, in the closed loop. validation/spacecraft.py goes further."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.flights import fault, flags_seen, flown
from support.spacecraft import (
    BIASED_FIELD,
    FLAWS,
    GROUND_PASS,
    NO_TRACKER,
    ONE_FOLLOWER,
    Knowledge,
    changed,
    honesty,
)

from flight import flags
from sim.errors import InputError
from sim.operator.configuration import flight_configurations
from sim.run import Simulation
from sim.scenario import load_scenario, parse_scenario, scenario_warnings


def in_view(flight):
    return flight.summary["pointing"]["in_view"]


def assert_no_fault(flight):
    assert not flight.said("fault") and not flight.said("exception")
    assert "safe" not in flight.modes


@pytest.mark.parametrize("flaw", FLAWS)
def test_each_flaw_alone_is_flown_through(flaw):
    flight = flown(**changed("ground-pass", FLAWS[flaw]))
    assert_no_fault(flight)
    assert in_view(flight)["max_arcmin"] < 10
    if "late" in flaw:
        ideal = in_view(flown(**changed("ground-pass")))
        assert in_view(flight)["rms_arcmin"] < ideal["rms_arcmin"] + 0.1


@pytest.mark.parametrize("mission", [ONE_FOLLOWER, GROUND_PASS], ids=["orbit", "pass"])
def test_the_realistic_6u_points_and_knows_how_well(mission):
    flight = flown(knowledge := Knowledge(), **changed("realistic-6u", mission))
    assert_no_fault(flight)
    assert in_view(flight)["rms_arcmin"] < 0.6 and in_view(flight)["max_arcmin"] < 3
    within, ratio = honesty([knowledge])
    assert within >= 0.97 and ratio >= 0.5


def test_the_realistic_6u_flies_a_pass_on_any_three_wheels():
    faults = [fault("wheel-failed", wheel, 200, wheel=wheel) for wheel in (1, 2, 3, 4)]
    flight = flown(**changed("realistic-6u", GROUND_PASS, fault=faults, settle_s=320))
    said = sorted((event["sat"], event["what"]) for event in flight.said("fault"))
    assert said == [(wheel, f"wheel {wheel} failed") for wheel in (1, 2, 3, 4)]
    assert in_view(flight)["rms_arcmin"] < 0.6 and in_view(flight)["max_arcmin"] < 3


@pytest.mark.parametrize("error", [0.8, 1.2])
def test_the_filter_stays_honest_with_a_wrong_inertia(error):
    inertia = [error * moment for moment in (0.15, 0.13, 0.08)]
    table = changed("realistic-6u", GROUND_PASS, flight={"inertia_kg_m2": inertia})
    flight = flown(knowledge := Knowledge(), **table)
    assert_no_fault(flight)
    assert in_view(flight)["max_arcmin"] < 3 and honesty([knowledge])[0] >= 0.97


def test_the_filter_stays_honest_while_the_wheels_are_silent():
    silence = [fault("wheel-silent", sat, 300, 100) for sat in range(2)]
    flight = flown(knowledge := Knowledge(), plant="perturbed", fault=silence, duration_s=800)
    assert honesty([knowledge])[0] >= 0.97 and flight.errors[-100:].max() < 3


@pytest.mark.parametrize(("bias", "settle_s"), [({}, 300), (BIASED_FIELD, 5800)])
def test_without_a_tracker_it_points_through_an_eclipse(bias, settle_s):
    times = {"settle_s": settle_s, "duration_s": settle_s + 5800}
    table = changed("ellipse-9", ONE_FOLLOWER, NO_TRACKER, bias, times)
    flight = flown(knowledge := Knowledge(settle_s), **table)
    assert_no_fault(flight)
    assert in_view(flight)["rms_arcmin"] < 90 and honesty([knowledge])[1] >= 0.5
    assert (flight.modes[settle_s:] == "track").mean() > 0.95


def test_the_magnetometer_is_not_read_while_the_coils_disturb_it():
    sensors = {"coil_field_nt": 30_000}
    table = changed("ellipse-9", ONE_FOLLOWER, NO_TRACKER, sensors=sensors, duration_s=3000)
    flight = flown(**table | {"initial": {"rate_deg_s": 1.5}, "settle_s": 1500})
    assert flags_seen(flight) & flags.UNLOADING
    assert in_view(flight)["rms_arcmin"] < 90


@pytest.mark.parametrize("seed", range(8))
def test_any_layout_finds_and_holds_the_target(seed):
    rng = np.random.default_rng(seed)
    payload, *trackers = rng.normal(size=(2 + seed % 2, 3)).tolist()
    turns = 2 * np.pi * np.arange(3 + seed % 4) / (3 + seed % 4)
    cone = np.column_stack([np.cos(turns), np.sin(turns), np.full_like(turns, 0.7)])
    scenario = parse_scenario(
        {
            "seed": seed,
            "plant": "perturbed",
            "spacecraft": {"payload_axis": payload},
            "sensors": {"tracker_axes": trackers},
            "wheels": {"axes": Rotation.random(rng=rng).apply(cone).tolist(), "deadband_rpm": 30},
            "initial": {"attitude": "random"},
            **ONE_FOLLOWER,
        }
    )
    with Simulation(scenario) as simulation:
        simulation.step(500)
    truth = simulation.truth.tail(200)
    looks = Rotation.from_quat(truth.select("^q_.$").to_numpy()).apply(payload)
    sights = truth.select("^target_.*$").to_numpy() - truth.select("^r_.*$").to_numpy()
    misses = np.arctan2(np.linalg.norm(np.cross(looks, sights), axis=1), (looks * sights).sum(1))
    assert 60 * np.degrees(misses) == pytest.approx(truth["error_arcmin"].to_numpy(), abs=1e-6)
    assert truth["error_arcmin"].max() < 3 and set(truth["mode"]) == {"track"}
    assert truth.select(r"^wheel_\d_rpm$").width == len(turns)


def test_safe_mode_turns_any_panel_to_the_sun():
    safe = [{"do": "mode", "mode": "safe", "sat": 0, "at_s": 5}]
    tables = {"spacecraft": {"panel_axis": [1, -2, 2]}, "leader": {"raan_deg": 90}}
    satellite = flown(command=safe, duration_s=600, **tables).cluster.satellites[0]
    panel = Rotation.from_quat(satellite.body.attitude).apply([1 / 3, -2 / 3, 2 / 3])
    assert panel[0] > np.cos(np.radians(3))  # at the March equinox the Sun is along +X


def test_a_slender_body_finds_the_sun_on_two_skewed_wheels():
    tables = {
        "spacecraft": {"inertia_kg_m2": [0.007, 0.035, 0.036], "panel_axis": [0, 1, 0]},
        "wheels": {"axes": [[1, 0.3, 0], [0, 1, 0.3], [0.3, 0, 1]], "momentum_mnms": 10},
        "fault": [fault("wheel-failed", 1, 100, wheel=1)],
    }
    table = changed("ellipse-9", ONE_FOLLOWER, tables, plant="perturbed")
    with Simulation(parse_scenario(table)) as simulation:
        simulation.step(5800)
    assert simulation.events[-1]["cause"] == "a steering wheel failed"
    attitudes = simulation.truth.filter(sat=1).select("^q_.$").to_numpy()[1000:]
    cosines = Rotation.from_quat(attitudes).apply([0, 1, 0])[:, 0]  # the Sun is along +X
    assert np.median(cosines) > 0.9


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"spacecraft": {"inertia_kg_m2": [80, 130, 150]}}, "times that of an even box"),
        ({"spacecraft": {"size_m": [30, 20, 10]}}, "times that of an even box"),
        ({"flight": {"inertia_kg_m2": [8, 13, 15]}}, "flight.inertia_kg_m2 is 100 times"),
        (
            {"spacecraft": {"payload_axis": [1, 0, 0]}, "sensors": {"tracker_blinding": True}},
            "the Earth blinds them",
        ),
        (
            {"sensors": {"tracker_axes": []}, "fault": [fault("tracker-outage", 1, 10, 10)]},
            "satellite 1 has no tracker",
        ),
    ],
)
def test_a_likely_slip_in_the_description_is_warned_of(tables, warning):
    (said,) = scenario_warnings(parse_scenario(tables))
    assert warning in said


def test_a_key_loose_in_a_satellite_is_shown_its_table():
    with pytest.raises(InputError, match=r"write sensors\.tracker_axes"):
        parse_scenario({"satellite": [{"sat": 1, "tracker_axes": []}]})


@pytest.mark.parametrize("axis", [[0.5, 0, 1], [1, 0, 0.5]])  # the Sun would outrun the second
def test_the_roll_keeps_a_sideways_tracker_in_sight_of_the_stars(axis):
    sensors = {"tracker_axes": [axis], "tracker_blinding": True}
    flight = flown(**changed("ground-pass", sensors=sensors))
    assert (flight.modes[300:] == "track").mean() > 0.95 and in_view(flight)["max_arcmin"] < 10


def test_one_satellite_may_differ():
    own = {
        "sat": 1,
        "spacecraft": {"payload_axis": [0, 1, 0], "inertia_kg_m2": [0.03, 0.04, 0.02]},
        "wheels": {"axes": [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]]},
    }
    with Simulation(parse_scenario({"satellite": [own], **ONE_FOLLOWER})) as simulation:
        simulation.step(100)
    leader, follower = simulation.truth.tail(2).rows(named=True)
    assert max(leader["error_arcmin"], follower["error_arcmin"]) < 3
    assert leader["wheel_4_rpm"] is None and follower["wheel_x_rpm"] is None
    assert leader["wheel_x_rpm"] is not None and abs(follower["wheel_4_rpm"]) > 500


def test_the_flight_code_is_told_nothing_that_the_seed_draws():
    one, other = (
        flight_configurations(load_scenario("realistic-6u", seed=seed), bytes(32))
        for seed in (1, 2)
    )
    assert one == other and one[0]["gyro_scale_error"] == 0.005


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[spacecraft]\npayload_axis = [0, 0, 0]", "line 3: spacecraft.payload_axis: is a zero"),
        ("[sensors]\ntracker_axes = [[1, 0, 0], [0, 0, 0]]", "line 3: .* is a zero vector"),
        ("[sensors]\ntracker_axes = [1, 0, 0]", "line 3: .* brackets of its own"),
        ("[wheels]\naxes = [[1, 0, 0], [0, 1, 0], [1, 1, 0]]", "line 3: .* lie in one plane"),
        ("[wheels]\naxes = [[1, 0, 0], [0, 1, 0]]", "line 3: .* 3 to 6 wheels"),
        ("[[satellite]]\nsat = 1\nspacecraft = { panel_axis = [0, 0, 0] }", "line 4: .* zero"),
        pytest.param(f"[wheels]\naxes = {[[0] * 101] * 100}", "line 3: .* 10000 values", id="long"),
        ("[[satellite]]\nsat = 9", "line 3: .* no satellite 9"),
        ("[[fault]]\nkind = 'wheel-failed'\nwheel = 2", "line 4: .* has a MAI-400"),
    ],
)
def test_an_impossible_spacecraft_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(f"seed = 2\n{text}\n")
    with pytest.raises(InputError, match=message):
        load_scenario(tmp_path / "mine.toml")
