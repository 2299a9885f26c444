import numpy as np
import polars as pl
import pytest
from support.wheel_bench import commands_in

from sim.devices.wheel_unit import WheelUnit
from sim.run import fly
from sim.run.attachment import Attachment
from sim.scenario.load import parse_scenario

GRADE_A = {0x00, 0x41, 0x44, 0x5A, 0xF1}
PAIR = {
    "formation": {"kind": "free-ellipse", "boresight_deg": [20], "per_ring": 1},
    "flight": {"wheel_interface": "quaternion"},
}


class Tap(WheelUnit):
    def __init__(self, unit):
        super().__init__()
        self.unit, self.heard = unit, b""

    def transmit(self):
        return self.unit.transmit()

    def receive(self, data):
        self.heard += data
        self.unit.receive(data)

    def sense(self, field_body, sun_body):
        self.unit.sense(field_body, sun_body)

    def step(self):
        self.unit.step()
        self.rpm, self.dipole = self.unit.rpm, self.unit.dipole


class Tapping(Attachment):
    def attach(self, cluster):
        self.tap = cluster.satellites[0].wheel_unit = Tap(cluster.satellites[0].wheel_unit)


@pytest.mark.parametrize(("wheels", "expected_s"), [({}, 2.0), ({"mode_9_lag_s": 5}, 5.0)])
def test_the_unit_tracks_on_grade_a_commands_with_its_lag(tmp_path, wheels, expected_s):
    scenario = parse_scenario(PAIR | {"duration_s": 90, "settle_s": 60, "wheels": wheels})
    summary = fly(scenario, tmp_path, attachments=[tapping := Tapping()])
    assert [satellite["mode"] for satellite in summary["satellites"]] == ["track", "track"]
    assert {command[0] for command in commands_in(tapping.tap.heard)} <= GRADE_A

    rows = pl.read_csv(tmp_path / "truth.csv").filter(pl.col("t_s") >= 60, sat=0)
    orbital_rate = (3.986004418e14 / 6978137.0**3) ** 0.5
    lag_s = np.radians(rows["error_arcmin"].mean() / 60) / orbital_rate
    assert lag_s == pytest.approx(expected_s, abs=0.3)


def test_a_tumble_is_left_to_the_units_rate_nulling(tmp_path):
    scenario = parse_scenario(PAIR | {"duration_s": 400, "initial": {"rate_deg_s": 8}})
    summary = fly(scenario, tmp_path, attachments=[tapping := Tapping()])
    assert summary["satellites"][0]["mode"] == "detumble"
    assert {command[0] for command in commands_in(tapping.tap.heard)} <= GRADE_A
    rates = pl.read_csv(tmp_path / "truth.csv").filter(sat=0).select("^w_.*$").to_numpy()
    energy = rates**2 @ [0.08, 0.13, 0.15]
    assert energy[-1] < 0.9 * energy[0]
