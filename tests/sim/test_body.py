"""The rigid body and the wheel model, against conservation laws and SciPy's integrator."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation
from support.flights import EachCycle, flown

from flight.drivers.mai400 import commands, telemetry
from sim.devices.mai400 import SimulatedMai400
from sim.devices.noise import Noise
from sim.plants.body import RigidBody
from sim.scenario import parse_scenario

INERTIA = ((0.08, 0.004, -0.002), (0.004, 0.13, 0.003), (-0.002, 0.003, 0.15))
MOMENTUM_PER_RPM = 11.8e-3 / 10_000


def test_motion_agrees_with_eulers_equations():
    inertia, torque, spin_up = np.array(INERTIA), (1e-5, -2e-5, 3e-5), np.array([4e-5, 2e-5, -5e-5])

    def motion(t, state):
        matrix, rate = state[:9].reshape(3, 3), state[9:]
        gyroscopic = np.cross(rate, inertia @ rate + spin_up * t)
        change = np.linalg.solve(inertia, torque - spin_up - gyroscopic)
        return np.concatenate([np.cross(matrix, rate).ravel(), change])

    rate = (0.05, -0.03, 0.06)
    end = solve_ivp(motion, (0, 100), [*np.eye(3).ravel(), *rate], "DOP853", rtol=1e-11, atol=1e-13)
    body = RigidBody(INERTIA, (0.0, 0.0, 0.0, 1.0), rate)
    for step in range(1, 401):
        body.step(0.25, tuple((spin_up * step * 0.25).tolist()), torque)

    expected = Rotation.from_matrix(end.y[:9, -1].reshape(3, 3))
    assert (Rotation.from_quat(body.attitude) * expected.inv()).magnitude() < 5e-5
    assert body.rate == pytest.approx(end.y[9:, -1], abs=2e-6)


def test_body_plus_wheel_momentum_holds_over_an_orbit_of_slewing_and_tracking():
    states = []

    def note(cluster):
        one = cluster.satellites[1]
        states.append([*one.body.attitude, *one.body.rate, *one.wheel_unit.rpm])

    initial = {"attitude": "random", "rate_deg_s": 0.3}
    flown(
        EachCycle(note), initial=initial, spacecraft={"inertia_kg_m2": np.array(INERTIA).tolist()}
    )
    attitude, rate, rpm = np.split(np.array(states), [4, 7], axis=1)
    momentum = Rotation.from_quat(attitude).apply(rate @ INERTIA + MOMENTUM_PER_RPM * rpm)
    assert np.abs(rpm).max() > 1000
    assert np.abs(momentum - momentum[0]).max() < 1e-9


class Unit:
    def __init__(self):
        body = RigidBody(INERTIA, (0.0, 0.0, 0.0, 1.0), (0.0, 0.0, 0.0))
        self.unit = SimulatedMai400(
            parse_scenario({}).wheels, 0.108, body, Noise(np.random.default_rng(1))
        )

    def cycle(self, data=b""):
        self.unit.receive(data)
        self.unit.step()
        frame = self.unit.transmit()
        return frame and telemetry.decode(frame)


def test_a_wheel_starts_a_cycle_late_and_keeps_to_its_torque_and_speed_limits():
    unit = Unit()
    frames = [unit.cycle(commands.set_mode(0) + commands.wheel_speed(10000, -200, 0))]
    frames += [unit.cycle() for _ in range(100)]
    x_rpm = np.array([frame["wheel_rpm"][0] for frame in frames])
    assert x_rpm[0] == 0
    torque_mnm = np.diff(x_rpm) * MOMENTUM_PER_RPM / 0.25 * 1000
    assert 0.58 < torque_mnm[0] <= torque_mnm.max() <= 0.625
    assert 9980 < x_rpm[-1] <= 10000
    assert frames[-1]["wheel_rpm"][1:] == pytest.approx([-200, 0], abs=5)
    assert all(name in frames[-1] for name in ("horizon_flags", "imu_rate_deg_s"))


def test_the_unit_counts_good_refused_and_damaged_commands():
    unit, damaged = Unit(), bytearray(commands.set_time(5))
    damaged[4] ^= 1
    refused = commands.wheel_speed(1, 2, 3)  # it powers on in mode 1
    frame = unit.cycle(commands.set_time(1000) + refused + bytes(damaged))
    counts = [frame[name] for name in ("cmd_valid", "cmd_invalid", "cmd_bad_checksum")]
    assert counts == [1, 1, 1]
    assert (frame["last_command"], frame["gps_time_s"]) == (0x44, 1000)


def test_a_reset_needs_its_confirmation():
    unit = Unit()
    assert unit.cycle(commands.set_mode(0) + commands.confirm_reset())["acs_mode"] == 0
    assert not unit.cycle(commands.request_reset() + commands.confirm_reset())
    frame = [unit.cycle() for _ in range(4)][-1]
    assert (frame["acs_mode"], frame["cmd_valid"]) == (1, 0)
