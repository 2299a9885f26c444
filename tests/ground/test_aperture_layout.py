"""The search for low sidelobes. validation/aperture.py flies the winner, and moves to it."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from support.keeping import CIRCLE, kept, pearls

from ground.aperture import assess
from ground.aperture.layout import Search, narrowest_width
from ground.aperture.optimise import optimise
from sim.errors import InputError, RunError
from sim.formation.linear import LinearMotion, slots_of
from sim.operator.keeping.proposal import propose
from sim.operator.keeping.survey import Survey
from sim.run import fly
from sim.scenario import load_scenario
from sim.tables.keeping import Reconfiguration


def far_field_sidelobe_db(places, width):
    """Of a flat array seen from above, at 1 m, from one width to five, by a plain sum."""
    u = np.stack(np.meshgrid(*2 * [np.linspace(-5, 5, 201)]), axis=-1).reshape(-1, 2)
    u = u[abs(np.hypot(*u.T) - 3) <= 2] * width
    return 10 * np.log10((abs(np.exp(2j * np.pi * u @ places.T).mean(axis=1)) ** 2).max())


def test_nine_gain_3_db_on_a_ring_and_the_flown_beam_agrees(tmp_path):
    ring = kept(CIRCLE | {"per_ring": 8}, {"keep_out_m": 20}, duration_s=20, plant="perturbed")
    optimum = optimise(ring, starts=200)
    before, after = optimum.summary["before"], optimum.summary["after"]
    assert before["peak_sidelobe_db"] == pytest.approx(-3.5, abs=0.1)
    assert after["peak_sidelobe_db"] < -6.5
    assert all(
        0.95 < width / before["beam_width_deg"][0] < 1.002 for width in after["beam_width_deg"]
    )
    assert after["closest_approach_m"] > 20

    slots = slots_of(optimum.scenario)
    for places in LinearMotion(ring).slot_states(slots, [0, 1000, 3300])[..., 1:3]:
        level_db = far_field_sidelobe_db(
            np.vstack([[0, 0], places]), np.radians(before["beam_width_deg"][0])
        )
        assert level_db == pytest.approx(after["peak_sidelobe_db"], abs=0.15)

    fly(optimum.scenario, tmp_path)
    flown = assess(tmp_path).summary["true"]
    assert flown["peak_sidelobe_db"] == pytest.approx(after["peak_sidelobe_db"], abs=0.2)


@pytest.mark.parametrize(
    "keys",
    [
        {"formation": pearls(-120, -60, 60, 120, 180)},
        {"formation": CIRCLE | {"per_ring": 5, "z_ratio": 0.7}, "leader": {"e": 0.03}},
        {"formation": {"kind": "slots", "along_m": [-90, -40, 50, 100], "cross_m": 80,
                       "cross_phase_deg": [0, 90, 200, 290]}},
    ],
    ids=["a line", "an eccentric oval", "no flat layout"],
)  # fmt: skip
def test_any_formation_keeps_its_resolution_and_keep_out(keys):
    start = kept(keeping={"keep_out_m": 25}, aperture={"scene_beams": 7}, **keys)
    optimum = optimise(start, starts=15)
    before, after = optimum.summary["before"], optimum.summary["after"]
    assert after["peak_sidelobe_db"] < before["peak_sidelobe_db"] - 0.5
    assert np.all(np.divide(after["beam_width_deg"], before["beam_width_deg"]) < 1.01)
    assert after["closest_approach_m"] > 25


def test_the_command_writes_a_scenario_that_a_move_can_reach(boresight, tmp_path):
    arguments = "aperture", "aperture-4", "--optimise", "--out", "best"
    found = json.loads(boresight(*arguments, "--json").stdout)
    assert found["before"]["peak_sidelobe_db"] == pytest.approx(0, abs=0.01)
    assert found["after"]["peak_sidelobe_db"] < -0.1  # four can do little in so wide a scene
    wish = Reconfiguration(formation=load_scenario(tmp_path / "best/scenario.toml").formation)
    assert 0 < max(propose(load_scenario("aperture-4"), wish, Survey(3), 0, None).dv_m_s) < 0.5
    assert "already holds files" in boresight(*arguments, status=2).stderr
    assert "add --optimise" in boresight("aperture", "best/scenario.toml", status=2).stderr


def test_what_cannot_be_laid_out_is_refused():
    with pytest.raises(InputError, match="4 to 16 satellites, and scenario has 3"):
        optimise(kept(pearls(30, 60)))
    with pytest.raises(InputError, match="needs a formation that can be kept"):
        optimise(load_scenario("ellipse-9"))
    with pytest.raises(RunError, match="keeps 4 satellites 300 m apart at this resolution"):
        optimise(kept(keeping={"keep_out_m": 300}), starts=3)


def test_a_ring_s_width_is_that_of_the_bessel_function():
    ring = np.sqrt(2) * np.exp(2j * np.pi * np.arange(16) / 16)[:, None].view(float)
    assert narrowest_width(ring) == pytest.approx(2 * 1.126364 / np.sqrt(2), rel=1e-5)


@given(st.integers(0, 1000), st.sampled_from([1, 2]))
def test_the_search_s_slopes_are_true(seed, dimensions):
    dice = np.random.default_rng(seed)
    shapes = dice.normal(size=(4, dimensions, 3))
    search, flat = Search(5, shapes @ shapes.mT, 2.0), dice.normal(size=5 * dimensions)
    slopes = approx_fprime(flat, lambda flat: search.limits(flat)[0], 1e-7)
    assert search.limits(flat)[1] == pytest.approx(slopes, abs=1e-4)
