"""Odd geometry, a fast tumble, weak wheels and a lost store: the files of tests/cases."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest
from support.flights import EachCycle, fault

from ground.telemetry import read_telemetry
from sim.run import Simulation, fly
from sim.scenario import load_scenario, parse_scenario

CASES = Path(__file__).parents[1] / "cases"
ALONE = {"formation": {"boresight_deg": []}}


def case(name, **changes):
    return parse_scenario(load_scenario(CASES / name).model_dump() | changes)


def truth_of(scenario):
    with Simulation(scenario) as simulation:
        simulation.step(scenario.duration_s)
    return simulation.truth


@pytest.mark.parametrize("seed", range(5))
def test_a_satellite_opposite_the_leader_flies_over_the_target(seed):
    lat, lon = np.random.default_rng(seed).normal((-3.6, -67.7), 0.3 * seed).tolist()
    scenario = case("far-side.toml", target={"kind": "ground", "lat_deg": lat, "lon_deg": lon})
    truth = truth_of(scenario).filter(pl.col("sat") == 5, pl.col("t_s") >= scenario.settle_s)
    assert truth["elevation_deg"].max() > 60 and truth["error_arcmin"].max() < 3


@pytest.mark.parametrize("interface", ["speed", "quaternion"])
@pytest.mark.parametrize(("seed", "rate"), list(enumerate([10, 30, 60, 80, 90, 90])))
def test_detumbling_takes_energy_out_at_any_rate(seed, rate, interface):
    tables = {"initial": {"rate_deg_s": rate}, "flight": {"wheel_interface": interface}}
    scenario = case("fast-tumble.toml", seed=seed, **tables)
    rates = truth_of(scenario).select("^w_.*$").to_numpy()
    energy = rates**2 @ scenario.spacecraft.inertia_kg_m2
    assert (np.diff(energy[100:400].reshape(3, 100).mean(axis=1)) < 0).all()


def test_saturation_is_counted_warned_of_and_flagged_for_each_wheel(tmp_path):
    summary = fly(case("saturation.toml"), tmp_path)
    said = read_telemetry(tmp_path / "telemetry.bin").tables["attitude"]["flags_set"]
    seconds = said.str.contains("wheel_._saturated").sum()
    assert summary["satellites"][0]["saturated_s"] == seconds > 10
    assert any("saturated" in warning for warning in summary["warnings"])

    easy = fly(case("saturation.toml", wheels={}, initial={}))
    assert easy["satellites"][0]["saturated_s"] == 0 and not easy["warnings"]


@pytest.mark.parametrize("slots_damaged", [0, 1, 2])
def test_a_lost_store_is_reported(tmp_path, slots_damaged):
    def damage(cluster):
        if cluster.t_s == 21:
            slots = cluster.satellites[0].computer.medium.slots
            slots[:slots_damaged] = [slot[:10] for slot in slots[:slots_damaged]]

    command = [{"do": "mode", "mode": "safe", "at_s": 3}]
    table = ALONE | {"duration_s": 40, "command": command, "fault": [fault("reboot", 0, 20)]}
    fly(parse_scenario(table), tmp_path, attachments=[EachCycle(damage)])
    telemetry, is_lost = read_telemetry(tmp_path / "telemetry.bin"), slots_damaged == 2
    assert ("store_lost" in telemetry.tables["attitude"]["flags_set"][-1]) == is_lost
    assert ("onboard store lost" in (tmp_path / "events.jsonl").read_text()) == is_lost
    assert telemetry.summary.streams[0].reboots == 1
