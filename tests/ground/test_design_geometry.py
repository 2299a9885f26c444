"""Viewing geometry, wheel sizing and the plants, against closed forms and published cases."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ground.design.models import compare_models
from ground.design.series import series
from ground.design.settings import Settings
from ground.design.study import study
from ground.design.summary import summarise
from ground.design.track import Track
from ground.design.wheels import wheel_loads
from sim.astro.elements import from_state
from sim.astro.relative import to_lvlh
from sim.formation.states import initial_states
from sim.orbit.truth import propagate_cluster
from sim.scenario import load_scenario, parse_scenario

R, H, N, J2 = 6378137.0, 600e3, 1.0830778e-3, 0.00108263
BRIEF = Settings(days=0.1)
PAPERS_BODY = {"earth": "sphere", "spacecraft": {"inertia_kg_m2": [0.15, 0.15, 0.15]}}


def track_of(table, t_s):
    scenario = parse_scenario(table)
    return Track(scenario, t_s, propagate_cluster(scenario, t_s))


@pytest.fixture(scope="module")
def rings():
    formation = {"boresight_deg": [15, 30, 45], "per_ring": 1, "z_ratio": 2.5}
    scenario = parse_scenario({"plant": "hcw", "formation": formation, **PAPERS_BODY})
    return summarise(study(scenario, BRIEF))


@pytest.mark.parametrize(
    ("sat", "boresight_deg", "relative", "inertial"),
    [
        (1, 21.14, (0.0542, 7.1e-5), (0.1984, 6.2e-5)),
        (2, 45.41, (0.1102, 1.48e-4), (0.2066, 1.31e-4)),
        (3, 68.20, (0.1595, 1.87e-4), (0.2325, 2.02e-4)),
    ],
)
def test_the_wheel_sizing_table(rings, sat, boresight_deg, relative, inertial):
    found = rings["satellites"][sat]
    assert found["max_boresight_deg"] == pytest.approx(boresight_deg, abs=0.006)
    assert (found["lvlh_momentum_mnms"], found["lvlh_torque_mnm"]) == pytest.approx(relative, 0.01)
    assert (found["momentum_mnms"], found["torque_mnm"]) == pytest.approx(inertial, 0.01)


def test_the_widest_ring_takes_more_than_1_per_cent_of_the_wheel(rings):
    capacity = rings["wheel_limits"]["momentum_mnms"]
    assert 0.15 / capacity == pytest.approx(0.013, abs=5e-4)
    assert rings["satellites"][3]["momentum_margin"] == pytest.approx(0.980, abs=5e-4)


def test_the_leader_turns_once_an_orbit(rings):
    leader = rings["satellites"][0]
    assert leader["momentum_mnms"] == pytest.approx(150 * N)
    assert leader["lvlh_momentum_mnms"] == pytest.approx(0, abs=1e-9)


def test_momentum_matches_differenced_quaternions_for_an_uneven_body():
    track = track_of({"earth": "sphere"}, np.arange(0.0, 600, 2))
    sight = to_lvlh(track.states[:, 0], track.states[:, 5])[:, :3] + [H, 0, 0]
    x, y, z = (sight / np.linalg.norm(sight, axis=1, keepdims=True)).T
    attitude = Rotation.from_quat(np.column_stack([0 * x, -z, y, 1 + x]))
    attitude = Rotation.from_rotvec(np.outer(N * track.t_s, [0, 0, 1])) * attitude
    rate = (attitude[:-2].inv() * attitude[2:]).as_rotvec() / 4
    expected = 1e3 * np.abs(rate * [0.08, 0.13, 0.15]).max(axis=1)
    assert wheel_loads(track)[0].momentum_mnms[1:-1, 5] == pytest.approx(expected, rel=1e-4)


def test_a_string_of_pearls_obeys_the_triangle_of_the_spherical_earth():
    formation = {"kind": "string-of-pearls", "view_zenith_deg": [26.1, 45.6, 60, 70.5]}
    polar = {"leader": {"inclination_deg": 90}, "earth": "sphere", "duration_s": 60}
    found = series(study(parse_scenario({"formation": formation, **polar}), BRIEF))
    found = {key: values[-1, 1:] for key, values in found.items()}
    boresight_deg = [23.710, 40.771, 52.332, 59.496]
    range_m = R * np.sin(np.array([291.05e3, 588.10e3, 933.93e3, 1340.24e3]) / (R + H))
    range_m /= np.sin(np.radians(boresight_deg))
    width_m = range_m * np.sin(2e-4)
    assert found["view_zenith_deg"] == pytest.approx(formation["view_zenith_deg"])
    assert found["boresight_deg"] == pytest.approx(boresight_deg, abs=6e-4)
    assert found["range_km"] == pytest.approx(range_m / 1e3, rel=5e-5)
    assert found["footprint_width_m"] == pytest.approx(width_m, rel=5e-5)
    length_m = width_m / np.cos(np.radians(formation["view_zenith_deg"]))
    assert found["footprint_length_m"] == pytest.approx(length_m, rel=5e-5)
    assert found["altitude_km"] == pytest.approx(600)
    assert np.cos(np.radians(found["azimuth_deg"])) == pytest.approx(1, abs=1e-4)  # due north
    assert found["solar_zenith_deg"] == pytest.approx(110, abs=1)  # the node, at the equinox


@pytest.mark.parametrize(("z_ratio", "tilt_deg", "axes"), [(2, 26.565, 1), (3**0.5, 30, 0)])
def test_which_ring_is_a_circle_on_the_ground_and_which_in_space(z_ratio, tilt_deg, axes):
    table = {"plant": "hcw", "formation": {"radius_m": [100], "z_ratio": z_ratio}}
    states = track_of(table, np.linspace(0, 5800, 50)).states
    ring = to_lvlh(states[:, 0], states[:, 1])[:, :3]
    assert np.linalg.norm(ring[:, axes:], axis=1) == pytest.approx(100)
    assert np.degrees(np.arctan2(ring[0, 0], ring[0, 2])) == pytest.approx(tilt_deg, abs=5e-4)


def test_cluster_2_has_perigees_of_60_and_131_km():
    elements = from_state(initial_states(load_scenario("cluster-2")))
    perigees_km = (elements.a_m * (1 - elements.e) - R) / 1e3
    assert np.sort(perigees_km)[:2] == pytest.approx([60, 131], abs=0.2)


def test_an_overhead_pass_is_in_view_and_slews_as_the_closed_forms_say():
    table = load_scenario("ground-pass").model_dump() | {"formation": {"boresight_deg": []}}
    result = study(parse_scenario(table), BRIEF)
    leader, height_m = summarise(result)["satellites"][0], result.track.looks.range_m.min()
    assert leader["in_view_fraction"] * 1000 == pytest.approx(10.43 * 60, rel=0.02)
    assert leader["max_view_zenith_deg"] == pytest.approx(85, abs=0.2)
    assert leader["momentum_mnms"] == pytest.approx(150 * N * (R + H) / height_m, rel=0.02)


def test_the_error_of_hcw_grows_as_the_square_of_the_ring():
    scenario = parse_scenario(
        {"leader": {"altitude_km": 190}, "formation": {"radius_m": [1e3, 1e4], "per_ring": 1}}
    )
    comparison = compare_models(scenario, 0.1)
    assert comparison.reference == "kepler"
    assert "200 km" in comparison.refusals["perturbed"]
    small, large = comparison.models["hcw"].error_m.max(axis=0)
    assert large / small == pytest.approx(100, rel=0.01)
    assert np.abs(comparison.models["kepler"].drift_m).max() < 1e-3


def test_planes_of_different_inclination_drift_at_j2_s_secular_rate():
    eights = {"kind": "analemma", "delta_inclination_deg": [0.2]}
    scenario = parse_scenario({"leader": {"inclination_deg": 53}, "formation": eights})
    comparison = compare_models(scenario, 0.5)
    rate = -10.5 * J2 * (R / (R + H)) ** 2 * N * np.sin(np.radians(106)) * np.radians(0.2) / 2
    expected_m = (R + H) * rate * comparison.drift_t_s[-1]
    assert comparison.models["perturbed"].drift_m[-1, 0] == pytest.approx(expected_m, rel=0.05)
