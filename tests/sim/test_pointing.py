"""The closed loop, with the reference spacecraft's noise. validation/pointing.py goes further."""

from binascii import crc32

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.flights import EachCycle, fault, flags_seen, flown

from flight import flags
from flight.wire.deframer import Deframer
from flight.wire.dictionary import INERTIAL
from flight.wire.packets import HEADER_SIZE, PACKETS, apid_of
from sim.devices.computer import Computer
from sim.run import fly
from sim.run.attachment import Attachment
from sim.scenario import load_scenario

LEADER_NADIR = [
    "ellipse-9",
    "string-of-pearls",
    "cross-track-scan",
    "ellipse-15-30-45",
    "analemma",
    "cluster-2",
]


@pytest.mark.parametrize("plant", ["hcw", "kepler"])
@pytest.mark.parametrize("name", LEADER_NADIR)
def test_bundled_scenarios_hold_the_target(name, plant):
    summary = fly(load_scenario(name, plant=plant))
    assert summary["passed"]
    assert summary["pointing"]["in_view"]["rms_arcmin"] < 0.3
    assert summary["pointing"]["in_view"]["max_arcmin"] < 3


@pytest.mark.parametrize("plant", ["hcw", "kepler", "perturbed"])
def test_an_overhead_ground_pass(plant):
    assert fly(load_scenario("ground-pass", plant=plant))["pointing"]["max_arcmin"] < 3


def test_a_fast_moving_target_counts_as_tracked():
    scenario = load_scenario("ground-pass", duration_s=620).model_dump()
    flight = flown(**scenario | {"fault": [fault("reboot", 0, 560)]})
    assert flight.modes[-1, 0] == "track"


def test_own_nadir_looks_at_earths_centre():
    flight = flown(target={"kind": "own-nadir"}, duration_s=100)
    follower = flight.cluster.satellites[1]
    up = Rotation.from_quat(follower.body.attitude).apply([1, 0, 0])
    position = np.array(follower.craft.position)
    assert up == pytest.approx(position / np.linalg.norm(position), abs=1e-3)


def test_from_any_attitude_at_rest_it_is_on_target_by_180_s():
    ring = {"kind": "free-ellipse", "boresight_deg": [20, 40], "per_ring": 30}
    flight = flown(formation=ring, initial={"attitude": "random"}, duration_s=220)
    assert flight.errors[0].max() > 160 * 60
    assert flight.errors[180:].max() < 3
    assert (flight.modes[180:] == "track").all()
    assert flags_seen(flight) & flags.TORQUE_SATURATED


def test_a_slew_with_weak_wheels_does_not_overshoot():
    weak = {"wheels": {"torque_limit_mnm": 0.05}, "initial": {"attitude": "random"}}
    errors = flown(duration_s=500, **weak).errors
    for sat in range(2):
        arrival = np.argmax(errors[:, sat] < 10)
        assert arrival > 0
        assert errors[arrival:, sat].max() < 15


class NegatedTracker(Attachment):
    class Rewriter(Computer):
        def __init__(self, satellite):
            self.port, self.computer = satellite.ports.sensors, satellite.computer

        def cycle(self, tick_ms):
            for frame in Deframer(PACKETS).feed(self.port.read()):
                if apid_of(frame) == INERTIAL.apid:
                    data = bytearray(frame[:-4])
                    for sign_byte in range(HEADER_SIZE + 12, HEADER_SIZE + 28, 4):
                        data[sign_byte] ^= 0x80
                    frame = bytes(data) + crc32(data).to_bytes(4, "little")
                self.port.deliver(frame)
            self.computer.cycle(tick_ms)

    def attach(self, cluster):
        for satellite in cluster.satellites:
            satellite.computer = self.Rewriter(satellite)


def test_negating_the_measured_quaternion_changes_nothing():
    scenario = {"initial": {"attitude": "random"}, "duration_s": 200}
    plain, negated = flown(**scenario), flown(NegatedTracker(), **scenario)
    assert plain.packets == negated.packets
    assert (plain.errors == negated.errors).all()


def test_the_perturbed_plant_over_three_orbits_unloads_while_it_tracks():
    flight = flown(plant="perturbed", duration_s=17400, initial={"rate_deg_s": 1.5})
    assert flags_seen(flight) & flags.UNLOADING
    assert flight.summary["pointing"]["rms_arcmin"] < 1
    assert flight.summary["pointing"]["max_arcmin"] < 3
    for satellite, score in zip(
        flight.cluster.satellites, flight.summary["satellites"], strict=True
    ):
        assert np.abs(satellite.wheel_unit.rpm).max() < score["peak_wheel_rpm"] < 5000


def test_from_a_tumble_of_five_degrees_a_second_it_tracks_within_four_orbits():
    ring = {"kind": "free-ellipse", "boresight_deg": [20], "per_ring": 3}
    initial = {"attitude": "random", "rate_deg_s": 5}
    flight = flown(plant="perturbed", formation=ring, initial=initial, duration_s=23200)
    assert (flight.modes == "detumble").any()
    assert (flight.modes[-100:] == "track").all()
    assert flight.errors[-100:].max() < 3


def test_a_stall_of_the_computer_is_ridden_out():
    def stall(cluster):
        cluster.skip_cycle = 100 < cluster.t_s < 103

    assert flown(EachCycle(stall), duration_s=150).errors[30:].max() < 3
