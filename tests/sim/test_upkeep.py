"""The secular estimate of upkeep, against closed forms and against orbits that are flown."""

import numpy as np
import pytest

from sim.formation.boxes import Boxes
from sim.formation.upkeep import upkeep
from sim.orbit.truth import propagate_cluster
from sim.plants.box import ASTRONOMICAL_UNIT, Box
from sim.scenario import load_scenario, parse_scenario
from sim.tables.spacecraft import Spacecraft

R, YEAR_S = 6378137.0, 365.25 * 86400
SPEED = 7557.9  # m/s at 600 km


def about_frozen_leader(formation, **tables):
    table = load_scenario("pendulum-9").model_dump() | {"formation": formation}
    return parse_scenario(table | tables)


def view_zenith_deg(states):
    up = states[:, :1, :3] / np.linalg.norm(states[:, :1, :3], axis=-1, keepdims=True)
    sight = states[:, 1:, :3] - R * up
    return np.degrees(np.arccos(np.vecdot(sight, up) / np.linalg.norm(sight, axis=-1)))


def test_a_lighter_follower_leaves_its_view_when_the_flown_one_does():
    scenario = about_frozen_leader(
        {"kind": "pendulum", "delta_raan_deg": 0, "along_track_km": 300},
        target={"kind": "own-nadir"},
        satellite=[{"sat": 1, "spacecraft": {"mass_kg": 2}}],
        maintenance={"tolerance_deg": 0.3},
    )
    (found,) = upkeep(scenario)
    orbit_s = np.linspace(-2900, 2900, 50)
    start, end = (
        view_zenith_deg(propagate_cluster(scenario, t_s + orbit_s)).mean()
        for t_s in (2900, found.days_unaided * 86400)
    )
    assert end - start == pytest.approx(0.3, rel=0.12)
    assert "more than the leader" in found.cause


def test_drag_is_that_of_the_face_shown_to_the_air():
    """Pitched by η, the box shows 0.03·cos η + 0.02·sin η m², against the leader's 0.03."""
    pearls = {"kind": "string-of-pearls", "view_zenith_deg": [45.6]}
    body = {"mass_kg": 10, "size_m": [0.3, 0.2, 0.1]}
    tables = {"leader": {"altitude_km": 500}, "spacecraft": body}
    (pitched,) = upkeep(about_frozen_leader(pearls, **tables))
    tables |= {"target": {"kind": "own-nadir"}}
    (level,) = upkeep(about_frozen_leader(pearls, **tables))
    half = [{"sat": 1, "spacecraft": {"mass_kg": 5}}]  # its extra drag is all of the leader's
    (light,) = upkeep(about_frozen_leader(pearls, satellite=half, **tables))
    eta = np.arcsin(R / (R + 500e3) * np.sin(np.radians(45.6)))
    sideways = 0.06 * 0.042  # the air turns with the Earth, and meets the largest face too
    extra = (0.03 * np.cos(eta) + 0.02 * np.sin(eta) - 0.03) / (0.03 + sideways)
    both_axes = np.cos(eta) + np.sin(eta)
    assert pitched.dv_per_year_m_s / light.dv_per_year_m_s == pytest.approx(
        extra * both_axes, rel=0.15
    )
    assert level.dv_per_year_m_s < pitched.dv_per_year_m_s / 50


def test_unequal_inclinations_and_eccentricities_are_paid_for_ever():
    own = [{"inclination_deg": 98.8, "true_anomaly_deg": 3}, {"e": 0.02, "true_anomaly_deg": -3}]
    table = {"formation": {"kind": "elements", "satellite": own}, "target": {"kind": "own-nadir"}}
    tilted, eccentric = upkeep(parse_scenario(table))
    node_rate = 2 * np.pi / YEAR_S  # Sun-synchronous, and in proportion to cos i
    gain = node_rate * (np.cos(np.radians(98.8)) / np.cos(np.radians(97.8)) - 1)
    assert tilted.dv_per_year_m_s == pytest.approx(SPEED * gain * YEAR_S, rel=0.03)
    assert "inclination differs from the leader's by 1°" in tilted.cause
    perigee_rate = np.radians(3.3) / 86400
    assert eccentric.long_run_dv_per_year_m_s == pytest.approx(
        SPEED / 2 * 0.02 * perigee_rate * YEAR_S, rel=0.05
    )
    assert "perigee" in eccentric.cause


def test_a_small_difference_of_inclination_is_removed_once():
    own = [{"inclination_deg": 97.85, "true_anomaly_deg": 3}]
    table = {"formation": {"kind": "elements", "satellite": own}, "target": {"kind": "own-nadir"}}
    (found,) = upkeep(parse_scenario(table))
    assert found.dv_per_year_m_s == pytest.approx(SPEED * np.radians(0.05), rel=0.1)
    assert found.long_run_dv_per_year_m_s < 0.1


def test_the_sun_s_pull_is_free_until_it_has_used_the_tolerance():
    """At 10:30 the Sun tilts an orbit by 0.047°·sin(2 × its node's hour angle) a year."""
    wide = {"kind": "pendulum", "delta_raan_deg": 9.5, "along_track_km": 100}
    level = {"target": {"kind": "own-nadir"}}
    (loose,) = upkeep(about_frozen_leader(wide, **level))
    (tight,) = upkeep(about_frozen_leader(wide, maintenance={"tolerance_deg": 0.5}, **level))
    pull = SPEED * np.radians(0.047) * (np.sin(np.radians(45)) - np.sin(np.radians(26)))
    assert loose.dv_per_year_m_s < 0.2
    assert loose.long_run_dv_per_year_m_s == pytest.approx(pull, rel=0.1)
    assert tight.dv_per_year_m_s == pytest.approx(pull, rel=0.1)
    assert "the Sun tilts" in tight.cause


def test_the_answer_is_about_the_real_earth_whatever_the_plant():
    found = [upkeep(load_scenario("string-of-pearls", plant=name)) for name in ("hcw", "perturbed")]
    assert found[0] == found[1]
    assert upkeep(parse_scenario({"formation": {"boresight_deg": []}})) == []


def test_the_estimate_and_the_plant_push_a_box_alike():
    crafts = [
        Spacecraft(),
        Spacecraft(mass_kg=3, size_m=[0.1, 0.34, 0.2], drag_coefficient=2.6, specular=0.6),
    ]
    ways = np.random.default_rng(1).normal(size=(8, 2, 3))
    ways /= np.linalg.norm(ways, axis=-1, keepdims=True)
    drag, light = Boxes(crafts).drag(SPEED * ways), Boxes(crafts).radiation(ways)
    for sat, one in enumerate(crafts):
        unused, surface = (0.0, 0.0, 0.0), (one.drag_coefficient, one.specular, one.diffuse)
        box = Box(one.mass_kg, (unused,) * 3, tuple(one.size_m), unused, unused, *surface)
        flown_drag = [box.drag(tuple(SPEED * way), 1.0) for way in ways[:, sat]]
        flown_light = [box.radiation(tuple(ASTRONOMICAL_UNIT * way), 1.0) for way in ways[:, sat]]
        np.testing.assert_allclose(one.mass_kg * drag[:, sat], flown_drag, rtol=1e-12)
        np.testing.assert_allclose(one.mass_kg * light[:, sat], flown_light, rtol=1e-4)
