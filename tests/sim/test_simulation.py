"""Stepping a run by hand."""

import numpy as np
import polars as pl
import pytest
from support.flights import PAIR

from sim.errors import InputError, RunError
from sim.run import Simulation, fly
from sim.scenario import load_scenario, parse_scenario

SCENARIO = parse_scenario({"formation": PAIR, "duration_s": 30, "settle_s": 0})
STREAMS = ("truth.csv", "telemetry.bin", "events.jsonl", "disturbances.csv")


def streams(folder):
    return [(folder / name).read_bytes() for name in STREAMS]


def test_steps_of_any_size_give_the_same_run(tmp_path):
    fly(SCENARIO, tmp_path / "whole")
    with Simulation(SCENARIO, out=tmp_path / "stepped") as simulation:
        assert simulation.truth.is_empty()
        for seconds in [0.1] * 30 + [0, 7]:
            simulation.step(seconds)
        assert simulation.t_s == simulation.truth["t_s"].max() == 10
        simulation.step(20)
    assert streams(tmp_path / "stepped") == streams(tmp_path / "whole")
    assert simulation.truth.equals(pl.read_csv(tmp_path / "whole/truth.csv"))


def test_the_telemetry_file_is_up_to_date_between_steps(tmp_path):
    with Simulation(SCENARIO, out=tmp_path, remembers=False) as simulation:
        simulation.step(10)
        paused = (tmp_path / "telemetry.bin").read_bytes()
    assert paused == (tmp_path / "telemetry.bin").read_bytes() != b""


def test_commands_and_faults_between_steps_take_effect_and_are_saved(tmp_path):
    with Simulation(SCENARIO, out=tmp_path / "first") as simulation:
        simulation.step(20)
        simulation.command("mode", mode="safe", sat=1)
        simulation.fault("tracker-outage", sat=0)
        simulation.step(20)
    assert simulation.truth["mode"].tail(2).to_list() == ["coast", "safe"]
    assert "ack" in [event["event"] for event in simulation.events]
    fly(load_scenario(tmp_path / "first/scenario.toml"), tmp_path / "again")
    assert streams(tmp_path / "again") == streams(tmp_path / "first")


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda one: one.step(-1), "goes forward"),
        (lambda one: one.step(float("nan")), "goes forward"),
        (lambda one: one.fault("reboot", sat=5), "no satellite 5"),
        (lambda one: one.fault("rebot"), "reboot"),
        (lambda one: one.command("mode", mode="safe", at_s=1), "has passed"),
    ],
)
def test_a_mistake_is_refused_and_the_run_goes_on(act, message):
    with Simulation(SCENARIO) as simulation:
        simulation.step(5)
        with pytest.raises(InputError, match=message):
            act(simulation)
        simulation.step(5)
    assert simulation.close()["duration_s"] == 10
    with pytest.raises(RunError, match="has ended"):
        simulation.step()


def test_numpy_values_serve_as_keys_but_a_path_is_no_scenario():
    with Simulation(load_scenario("ellipse-9")) as simulation:
        simulation.fault("reboot", sat=np.int64(1), duration_s=np.float32(1))
        simulation.step(3)
    assert [event["sat"] for event in simulation.events if event["event"] == "boot"][-1] == 1
    with pytest.raises(InputError, match="load_scenario"):
        Simulation("mine.toml")


def test_a_run_that_is_there_is_kept(tmp_path):
    fly(SCENARIO, tmp_path)
    before = streams(tmp_path)
    with pytest.raises(InputError, match="force=True"):
        Simulation(SCENARIO, out=tmp_path)
    assert streams(tmp_path) == before
