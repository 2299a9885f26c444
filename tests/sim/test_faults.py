"""Each kind of fault, against the limits that the manual states."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.flights import TRIO, EachCycle, fault, flown

from flight import modes
from flight.autonomy import transitions

AT = 400


def suffering(*faults, **scenario):
    return flown(**{"plant": "perturbed", "duration_s": 1100, "fault": list(faults)} | scenario)


def modes_entered(flight, sat):
    return [(e["to"], e["cause"]) for e in flight.said("mode", sat) if e["t_s"] >= AT]


@pytest.mark.parametrize("sat", [0, 1])
@pytest.mark.parametrize(
    ("kind", "duration_s", "cause"),
    [("gnss-outage", 300, "no GNSS fix"), ("tracker-outage", 120, "no star-tracker fix")],
)
def test_it_coasts_through_a_sensor_outage(kind, duration_s, cause, sat):
    flight = suffering(fault(kind, sat, AT, duration_s))
    assert flight.errors[AT:].max() < 10
    assert modes_entered(flight, sat) == [("coast", cause), ("track", "knowledge is fresh again")]


@pytest.mark.parametrize("sat", [0, 1])
def test_it_holds_the_spot_through_a_link_outage(sat):
    flight = suffering(fault("link-outage", sat, AT, 300), formation=TRIO)
    assert flight.errors[AT:].max() < 3
    assert [flight.parts(k).succession.leader for k in range(3)] == [0, 0, 0]


def test_serial_noise_on_one_frame_in_ten():
    flight = suffering(fault("serial-noise", 1, 0))
    unit = flight.parts(1).unit
    assert unit.frames == pytest.approx(0.9 * 4400, rel=0.03)
    assert unit.refused > 300
    assert flight.errors[AT:].max() < 3
    assert not flight.said("fault")


@pytest.mark.parametrize("sat", [0, 1])
@pytest.mark.parametrize("duration_s", [None, 0.1, 61.25])
def test_after_a_reboot_it_rejoins_unaided(sat, duration_s):
    flight = suffering(fault("reboot", sat, AT, duration_s), formation=TRIO)
    assert [event["boots"] for event in flight.said("boot", sat)] == [1, 2]
    assert flight.errors[AT + 150 :].max() < 3
    assert np.delete(flight.errors[AT:], sat, axis=1).max() < 3
    assert (flight.modes[-1] == "track").all()
    assert [flight.parts(k).succession.leader for k in range(3)] == [0, 0, 0]


@pytest.mark.parametrize("duration_s", [3, 200])
def test_a_silent_unit_is_reset_and_set_up_again(duration_s):
    flight = suffering(fault("wheel-silent", 1, AT, duration_s))
    assert flight.said("fault", 1)[0]["what"] == "wheel unit silent"
    assert bool(flight.said("wheel-reset", 1)) == (duration_s > 5)
    assert (("safe", "wheel unit silent") in modes_entered(flight, 1)) == (duration_s > 15)
    assert flight.errors[AT + duration_s + 300 :].max() < 3


def test_without_the_x_wheel_the_boresight_stays_on_target():
    flight = suffering(fault("wheel-failed", 1, AT, axis="x"), duration_s=5800)
    assert [event["what"] for event in flight.said("fault", 1)] == ["wheel x failed"]
    assert flight.errors[AT:].max() < 10


@pytest.mark.parametrize("axis", ["y", "z"])
def test_without_a_steering_wheel_it_goes_safe(axis):
    flight = suffering(fault("wheel-failed", 1, AT, axis=axis))
    assert modes_entered(flight, 1)[-1] == ("safe", "Y or Z wheel failed")
    assert np.degrees(np.linalg.norm(flight.cluster.satellites[1].body.rate)) < 1


@pytest.mark.parametrize("axis", ["x", "y", "z"])
def test_safe_mode_finds_the_sun_on_two_wheels(axis):
    dawn_dusk = {"altitude_km": 600, "inclination_deg": 97.8, "raan_deg": 90}
    angles = []

    def note(cluster):
        if cluster.t_s > 1500 and cluster.cycle % 40 == 0:
            face = Rotation.from_quat(cluster.satellites[1].body.attitude).apply([0, 0, 1])
            sun = np.array(cluster.plant.sky.sun)
            angles.append(np.degrees(np.arccos(face @ sun / np.linalg.norm(sun))))

    flown(
        EachCycle(note),
        plant="perturbed",
        leader=dawn_dusk,
        fault=[fault("wheel-failed", 1, AT, axis=axis)],
        command=[{"do": "mode", "mode": "safe", "sat": 1, "at_s": AT + 60}],
        duration_s=4000,
    )
    assert max(angles) < 25  # nine tenths of the power


def test_a_long_tracker_outage_ends_in_safe_mode_facing_the_sun():
    dawn_dusk = {"altitude_km": 600, "inclination_deg": 97.8, "raan_deg": 90}
    flight = suffering(fault("tracker-outage", 1, AT), duration_s=2800, leader=dawn_dusk)
    assert modes_entered(flight, 1)[-1] == ("safe", "attitude unknown")
    sun = np.array(flight.cluster.plant.sky.sun)
    face = Rotation.from_quat(flight.cluster.satellites[1].body.attitude).apply([0, 0, 1])
    assert face @ sun / np.linalg.norm(sun) > np.cos(np.radians(3))


def test_a_follower_that_never_hears_a_leader_holds_nadir():
    flight = suffering(fault("link-outage", 1, 0), duration_s=200)
    assert flight.modes[-1, 1] == "nadir"
    follower = flight.cluster.satellites[1]
    up = Rotation.from_quat(follower.body.attitude).apply([1, 0, 0])
    assert up @ follower.craft.position / np.linalg.norm(follower.craft.position) > 0.999999


def test_exceptions_are_counted_and_contained():
    def sabotage(cluster):
        schedule = cluster.satellites[1].computer.executive.schedule
        if cluster.t_s == 20:
            schedule[0].insert(0, ("broken", lambda: 1 / 0))
        if cluster.t_s == 22:
            del schedule[0][0]

    flight = flown(EachCycle(sabotage), duration_s=60)
    assert flight.parts(1).supervisor.exceptions == 2
    assert "broken: ZeroDivisionError" in flight.said("exception", 1)[0]["what"]
    assert any("contained an exception" in warning for warning in flight.summary["warnings"])
    assert (flight.modes[20:] == "track").all()


def test_the_mode_table_never_flaps_under_steady_conditions():
    for conditions in np.random.default_rng(1).integers(0, 2**16, (2000, 3)):
        steady = int(np.bitwise_and.reduce(conditions))
        if steady & transitions.ON_TARGET and steady & transitions.OFF_TARGET:
            continue
        for mode in range(len(modes.NAMES)):
            for _ in range(3):
                mode, _ = transitions.choose(mode, steady)
            assert transitions.choose(mode, steady)[0] == mode
