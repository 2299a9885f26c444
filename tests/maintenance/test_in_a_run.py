"""The same maintenance inside the whole flight code, with real bytes on the thrusters' port."""

import numpy as np
import polars as pl
import pytest
from support.flights import fault, flags_seen, flown
from support.lifetime import lifetime, orbits, scenario_with

from flight import flags
from ground.run_folder import STATE
from ground.telemetry import read_telemetry
from sim.astro.mean import mean_semi_major_axis
from sim.run import Simulation, fly

HIGH = {"kind": "elements", "satellite": [{"altitude_km": 600.5, "true_anomaly_deg": 2.5}]}


def test_a_follower_burns_its_drift_off(tmp_path):
    summary = fly(scenario_with(formation=HIGH, maintenance={}, duration_s=9500), tmp_path)
    states = pl.read_csv(tmp_path / "truth.csv")[STATE].to_numpy().reshape(-1, 2, 6)
    before, after = np.diff(mean_semi_major_axis(states[[0, -1]], [0, 0, 1]))[:, 0]
    assert summary["passed"] and abs(after) < 0.3 * before

    burns, told = pl.read_csv(tmp_path / "burns.csv"), read_telemetry(tmp_path / "telemetry.bin")
    used_m_s = summary["maintenance"]["satellites"][1]["dv_m_s"]
    assert np.linalg.norm(burns[:, 2:], axis=1).sum() == pytest.approx(used_m_s, abs=1e-6)
    reports = told.tables["maintenance"]
    assert reports["dv_used_m_s"][-1] == pytest.approx(used_m_s, rel=0.06)
    assert reports["maintenance"].unique(maintain_order=True).to_list() == ["learning", "holding"]


def test_by_drag_it_turns_away_only_by_night_and_sinks_as_in_a_lifetime(tmp_path):
    leader = {"altitude_km": 400, "raan_deg": 0}  # from noon, through the night, into the morning
    tables = {"leader": leader, "maintenance": {"method": "drag"}}
    tables["formation"] = {"kind": "string-of-pearls", "along_track_km": [300]}
    with Simulation(scenario_with(**tables)) as simulation:
        simulation.step(4800)
        truth = simulation.truth.filter(sat=0)
    summary = simulation.close()
    assert summary["passed"] and summary["pointing"]["max_arcmin"] < 3
    assert truth["error_arcmin"][2800] > 600

    lifetime(tmp_path, 4800 / 86400, has_lumps=False, **tables)
    long, short = orbits(tmp_path)[1][[0, -1], 0], truth[STATE].to_numpy()[[0, -1]]
    sunk_m = [-np.diff(mean_semi_major_axis(one, [0, 0, 1]))[0] for one in (long, short)]
    assert sunk_m[0] == pytest.approx(sunk_m[1], rel=0.1)
    assert np.linalg.norm(long[-1, :3] - short[-1, :3]) < 10


def test_the_cluster_still_looks_at_one_spot_when_a_successor_anchors_it():
    pearls = {"kind": "string-of-pearls", "along_track_km": [-300, 300]}
    flight = flown(
        plant="perturbed",
        formation=pearls,
        maintenance={},
        duration_s=900,
        fault=[fault("satellite-lost", 0, 450)],
    )
    assert [one["state"] for one in flight.said("maintenance", 1)] == ["learning", "leading"]
    assert flight.errors[300:, 1:].max() < 3
    assert not flags_seen(flight) & flags.TURNED_AWAY
