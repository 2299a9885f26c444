"""Files as each format version wrote them. Never write them again; a new version adds a folder."""

import shutil
from pathlib import Path

import msgpack
import polars as pl
import pytest

from flight.comms.store import Medium, Store
from ground.report.run import write_report
from ground.telemetry import read_telemetry
from sim.devices.computer import LocalComputer
from sim.run import fly
from sim.run.assembly import assemble
from sim.scenario import load_scenario

pytestmark = pytest.mark.parametrize(
    "stored", sorted(Path(__file__).with_name("stored").iterdir()), ids=lambda path: path.name
)


def test_a_scenario_flies_the_same_orbits(stored, tmp_path):
    fly(load_scenario(stored / "run/scenario.toml"), tmp_path)
    then, now = (pl.read_csv(folder / "truth.csv") for folder in (stored / "run", tmp_path))
    assert set(then.columns) <= set(now.columns)
    assert now["r_x_m"].to_list() == pytest.approx(then["r_x_m"].to_list(), abs=0.1)


def test_telemetry_decodes_whole(stored):
    telemetry = read_telemetry(stored / "run/telemetry.bin")
    assert set(telemetry.tables) >= {"attitude", "status", "event", "keeping"}
    assert telemetry.tables["attitude"].height == 2 * 7
    assert telemetry.tables["attitude"]["error_arcmin"].max() < 3
    assert not (telemetry.summary.undecodable or telemetry.summary.skipped_bytes)


def test_a_run_folder_gives_a_report(stored, tmp_path):
    write_report(shutil.copytree(stored / "run", tmp_path / "run"))
    assert "Closest approach" in (tmp_path / "run/report.html").read_text("utf-8")


def test_the_onboard_store_keeps_its_counter_and_settings(stored):
    medium = Medium()
    medium.slots = [(stored / f"store{slot}.bin").read_bytes() for slot in range(2)]
    state = Store(medium).state
    assert (state["counter"], state["settings"]["max_wheel_rpm"]) == (1, 4000)


def test_a_flight_configuration_still_flies(stored):
    """It is that of ellipse-9's leader, with a key of zeros."""
    told = msgpack.unpackb((stored / "boresight.cfg").read_bytes())["flight"]
    cluster = assemble(load_scenario("ellipse-9"), told["key"])
    leader = cluster.satellites[0]
    leader.computer = LocalComputer(told, leader.ports, Medium())
    for _ in range(400):
        cluster.step()
    assert all(one.mode == "track" and one.error_arcmin < 3 for one in cluster.observer.scores)
