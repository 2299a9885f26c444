"""The virtual structure, closed loop. validation/keeping.py flies it for ten orbits."""

import itertools

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax
from support.flights import fault
from support.keeping import CIRCLE, flown, kept, move, pearls

from flight.keeping.peers.origin import Origin
from flight.keeping.peers.reports import NO_CLAIM, Report
from ground.aperture import assess
from sim.astro.relative import to_lvlh

VIRTUAL = {"structure": "virtual", "settle_s": 400}


@pytest.mark.parametrize("lost", [0, 2])
def test_the_rest_hold_through_the_loss_of_any_one(lost, tmp_path):
    faults = [fault("satellite-lost", lost, 450)]
    scenario = kept(CIRCLE, VIRTUAL, plant="perturbed", duration_s=1400, fault=faults)
    run = flown(scenario, tmp_path)
    assert run.summary["passed"]
    assert "blind" not in [event["state"] for event in run.heard("keeping")]
    assert assess(tmp_path).summary["gain_loss"]["max_db"] < 0.02

    # From truth.csv and the textbook figure alone. Left to drift, they would be 30 cm out.
    truth = pl.read_csv(tmp_path / "truth.csv").select("^[rv]_[xyz]_m.*$").to_numpy()
    states = truth.reshape(-1, 4, 6)[400:]
    theta = 1.08307779e-3 * np.arange(400, 1401)[:, None] + np.radians([0, 0, 120, 240])
    figure = np.stack([50 * np.cos(theta), -100 * np.sin(theta), 100 * np.cos(theta)], axis=-1)
    figure[:, 0] = 0
    misses = to_lvlh(states[:, :1], states)[..., :3] - figure
    for a, b in itertools.combinations({0, 1, 2, 3} - {lost}, 2):
        assert np.linalg.norm(misses[:, a] - misses[:, b], axis=-1).max() < 0.05


def test_unequal_drag_is_paid_for_by_all(tmp_path):
    light = [{"sat": 1, "spacecraft": {"mass_kg": 5}}]
    keys = {"plant": "perturbed", "leader": {"altitude_km": 280}, "duration_s": 2400}
    led, shared = (
        flown(kept(pearls(40, -40), keeping, satellite=light, **keys), tmp_path / name)
        for name, keeping in (("led", {}), ("shared", VIRTUAL))
    )
    assert shared.summary["passed"]
    assert max(shared.spent) < 0.75 * max(led.spent)
    assert min(shared.spent) > 0.5 * max(shared.spent)


def test_the_origin_passes_from_one_to_another_and_back(tmp_path):
    faults = [fault("reboot", 0, 450), fault("link-outage", 1, 700, duration_s=100)]
    keys = {"duration_s": 1200, "link": {"loss": 0.3, "delay_s": 1}, "fault": faults}
    run = flown(kept(pearls(30, 60), VIRTUAL, plant="perturbed", **keys), tmp_path)
    assert run.keeping["passed"]
    assert not run.heard("fault")
    last = {event["sat"]: event["state"] for event in run.heard("keeping")}
    assert last == dict.fromkeys(range(3), "holding")


def test_it_moves_as_one(tmp_path):
    command = move(formation=pearls(34, 57), slots=[1, 2], duration_s=300, execute_at_s=200)
    run = flown(kept(pearls(30, 60), VIRTUAL, duration_s=560, command=[command]), tmp_path)
    places = [run.column("y_m", sat)[-1] for sat in range(3)]
    assert places == pytest.approx([0, 34, 57], abs=0.05)


claims = st.tuples(st.floats(0, 4000), st.floats(-1, 1))


@given(st.lists(claims, min_size=1, max_size=16))
def test_the_sway_is_the_softmax_mean_of_the_demands(claims):
    origin = Origin()
    for burden, demand in [(NO_CLAIM, 99.0), *claims]:
        report = Report()
        report.burden, report.demand = burden, (0.0, demand, 0.0)
        origin.count(report)
    origin.settle()
    burdens, demands = np.transpose(claims)
    assert origin.sway == pytest.approx((0, -softmax(burdens) @ demands, 0), abs=1e-9)
