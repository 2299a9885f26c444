"""Calling a move off. validation/avoidance.py does so in seeded formations of up to nine."""

import numpy as np
import polars as pl
import pytest
from scipy.spatial.distance import pdist
from support.flights import fault
from support.keeping import CIRCLE, flown, kept, move, pearls

from sim.astro.elements import propagate

SWAP = move(slots=[2, 1], duration_s=1200, execute_at_s=200)


def abort(at_s):
    return {"do": "abort", "at_s": at_s}


def closest_when_adrift(folder, t_s):
    """Over an orbit of Keplerian motion from the true states."""
    truth = pl.read_csv(folder / "truth.csv").filter(t_s=t_s)
    paths = propagate(truth.select("^[rv]_[xyz]_m.*$").to_numpy(), np.arange(0, 5820, 10))
    return min(pdist(states[:, :3]).min() for states in paths)


@pytest.mark.parametrize(("at_s", "e"), [(230, 0), (450, 0), (600, 0.03)])
def test_it_ends_in_a_state_that_is_safe_without_thrust(at_s, e, tmp_path):
    keys = {"duration_s": 1300, "leader": {"e": e}, "command": [SWAP, abort(at_s)]}
    run = flown(kept(pearls(-40, 40), {"keep_out_m": 20}, **keys), tmp_path)
    (record,) = run.keeping["moves"]
    assert record["aborted"]
    assert at_s < record["end_s"] <= at_s + 480
    assert record["max_m"] < 0.1
    assert record["end_error_m"] < 0.05
    assert run.column("moving", 1).sum() == record["end_s"] - 200
    assert run.closest_m > 20
    assert closest_when_adrift(tmp_path, record["end_s"]) > 20


def test_another_move_goes_on_from_there_even_after_a_reboot(tmp_path):
    there = move(formation=pearls(60), duration_s=900, execute_at_s=150)
    back = move(formation=pearls(30), duration_s=600, at_s=480, execute_at_s=650)
    keys = {"command": [there, abort(200), back], "fault": [fault("reboot", 0, 240)]}
    run = flown(kept(pearls(30), duration_s=1300, **keys), tmp_path)
    assert [one["aborted"] for one in run.keeping["moves"]] == [True, False]
    assert run.column("y_m", 1)[-1] == pytest.approx(30, abs=0.05)


@pytest.mark.parametrize(("at_s", "status"), [(12, "withdrawn"), (100, "going")])
def test_a_move_that_has_not_begun_costs_nothing(at_s, status, tmp_path):
    command = move(formation=CIRCLE | {"per_ring": 1}, duration_s=1800, execute_at_s=200)
    run = flown(kept(pearls(100), duration_s=320, command=[command, abort(at_s)]), tmp_path)
    assert [event["status"] for event in run.heard("abort")] == [status]
    assert run.spent[1] < 0.005
    assert run.column("error_m", 1).max() < 0.05


def test_it_is_refused_with_no_move_or_too_late_in_one(tmp_path):
    command = move(formation=pearls(34), duration_s=180, at_s=10, execute_at_s=150)
    run = flown(kept(pearls(30), duration_s=340, command=[abort(5), command, abort(280)]), tmp_path)
    late, needless = run.summary["warnings"]
    assert "refused an abort at 280 s: the move will end before it can be stopped" in late
    assert "was refused: no move is under way" in needless
    assert run.column("y_m", 1)[-1] == pytest.approx(34, abs=0.05)
