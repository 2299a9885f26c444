"""Whole flights on bought parts, and the scenario's [parts]."""

import tomllib

import pytest
from support.board import needs_micropython
from support.flights import PAIR, fault, flown
from support.manual import named_blocks
from support.parts import CHEAP, REAL

from flight.comms.store import Medium
from flight.executive.schedule import Executive
from flight.wire.port import Ports
from hil.board.runtime import MicroPythonRuntime
from hil.float32 import SinglePrecision
from sim.errors import InputError
from sim.operator.configuration import flight_configurations
from sim.run import fly
from sim.scenario import load_scenario, parse_scenario, scenario_warnings
from sim.scenario.dump import to_toml

ALONE = {"boresight_deg": []}


def realistic(parts, *attachments, **more):
    more = {"duration_s": 200, "settle_s": 100, "formation": ALONE} | more
    summary = fly(load_scenario("realistic-6u", parts=parts, **more), attachments=attachments)
    assert [warning for warning in summary["warnings"] if "export limit" not in warning] == []
    assert {one["mode"] for one in summary["satellites"]} == {"track"}
    return summary["pointing"]


@pytest.mark.parametrize("parts", [REAL, CHEAP], ids=["real", "cheap"])
@pytest.mark.parametrize(
    "runtime",
    [None, SinglePrecision, pytest.param(MicroPythonRuntime, marks=needs_micropython)],
)
def test_the_realistic_spacecraft_points_on_bought_parts(parts, runtime):
    pointing = realistic(parts, *([runtime()] if runtime else []))
    assert pointing["rms_arcmin"] < 1 and pointing["max_arcmin"] < 3


@pytest.mark.parametrize("seed", range(4))
def test_a_degree_a_second_of_bias_does_not_keep_it_from_acquiring(seed):
    start = {"attitude": "random", "rate_deg_s": 0.5 * seed}
    pointing = realistic(CHEAP, seed=seed, initial=start, duration_s=700, settle_s=600)
    assert pointing["max_arcmin"] < 3


@pytest.mark.parametrize("parts", [{}, {"gyro": "stim300"}, {"gyro": "lsm6dsox"}])
def test_the_wheels_stand_in_for_a_silent_gyro_through_a_turn(parts):
    """Holding the last rate through these two turns would leave it degrees off."""
    turns = [
        {"do": "mode", "mode": mode, "sat": 1, "at_s": at_s}
        for mode, at_s in (("nadir", 65), ("track", 100))
    ]
    outage = fault("gyro-outage", 1, 60, 120)
    flight = flown(parts=parts, fault=[outage], command=turns, duration_s=200, settle_s=0)
    assert flight.errors[99, 1] > 1000 and flight.errors[170:, 1].max() < 3
    told = [(event["event"], event["what"]) for event in flight.events if "what" in event]
    assert told == ([("fault", "gyro silent"), ("recovered", "gyro")] if parts else [])


def test_a_reboot_with_the_tracker_blind_remembers_the_bias():
    """Or it would chase a degree a second for 40 s."""
    faults = [fault("reboot", 1, 100), fault("tracker-outage", 1, 95, 50)]
    flight = flown(parts={"gyro": "lsm6dsox"}, fault=faults, duration_s=180)
    assert flight.errors[100:, 1].max() < 200 and flight.errors[175:, 1].max() < 3


def test_the_rm3100_serves_without_a_tracker_and_after_a_reset():
    flight = flown(
        parts={"magnetometer": "rm3100"},
        sensors={"tracker_axes": [], "coil_field_nt": 20_000},
        fault=[fault("magnetometer-outage", 0, 20, 10)],
        leader={"raan_deg": 90},
        formation=ALONE,
        duration_s=400,
    )
    assert [event["what"] for event in flight.said("recovered")] == ["magnetometer"]
    assert flight.errors[300:].max() < 120


def test_the_manuals_adapter_gives_an_attitude():
    exec(named_blocks("parts.md")["adapter.py"], adapter := {})
    configuration = flight_configurations(load_scenario("flatsat"), bytes(32))[0]
    executive = Executive(configuration, ports := Ports(configuration), Medium())
    ports.sensors.deliver(adapter["tracker_packet"]((0.5, -0.5, 0.5, 0.5), 70_000))
    executive.cycle(0)
    assert executive.topology.estimate.attitude == pytest.approx((0.5, -0.5, 0.5, 0.5))


def test_a_part_brings_its_figures_unless_the_scenario_gives_its_own():
    scenario = parse_scenario(
        {
            "Parts": {"Gyro": "STIM300", "gnss": "ubx"},
            "sensors": {"GYRO_walk_deg_sqrt_h": 0.5},
            "satellite": [{"sat": 1, "parts": {"gyro": "lsm6dsox", "gnss": "boresight"}}],
            "formation": PAIR,
        }
    )
    figures = [
        (one.sensors.gyro_bias_deg_h, one.sensors.gyro_walk_deg_sqrt_h, one.sensors.gnss_delay_s)
        for one in scenario.vehicles
    ]
    assert figures == [(250, 0.5, 0.12), (3600, 0.5, 0)]
    assert parse_scenario(tomllib.loads(to_toml(scenario))) == scenario
    assert any("no fix in orbit" in warning for warning in scenario_warnings(scenario))


AXES = {"axes": [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"parts": {"gnss": "stim300"}}, "parts.gnss: .*ubx"),
        ({"parts": {"wheels": "nsp"}}, 'parts.wheels: "nsp" needs wheels.axes'),
        ({"parts": {"wheels": "nsp", "nsp_addresses": [1, 2]}, "wheels": AXES}, "each of the 3"),
        ({"parts": {"wheels": "nsp", "nsp_addresses": [1, 2, 2]}, "wheels": AXES}, "must differ"),
        ({"parts": {"wheels": "nsp", "nsp_addresses": [1, 2, 17]}, "wheels": AXES}, "0x11"),
        ({"parts": {"nsp_addresses": [1, 2, 3]}}, 'needs wheels = "nsp"'),
        ({"parts": "ubx"}, "parts: "),
    ],
)
def test_parts_that_cannot_be(table, message):
    with pytest.raises(InputError, match=message):
        parse_scenario(table)
