import math
import struct
from datetime import UTC, datetime

import erfa
import numpy as np
import ppigrf
import pytest
from scipy.linalg import solve_discrete_are
from scipy.spatial.transform import Rotation

from flight.clock import Clock
from flight.comms.store import Medium
from flight.config import Config
from flight.executive.topology import Topology
from flight.navigation.geomagnetism import FieldModel
from flight.navigation.sun import sun_direction
from flight.wire.dictionary import INERTIAL
from flight.wire.packets import PacketMaker
from flight.wire.port import Ports
from sim.astro.frames import itrf_to_gcrf
from sim.astro.timescales import gps_ms
from sim.formation.states import initial_states
from sim.operator.configuration import field_model, flight_configurations
from sim.plants.build import make_plant
from sim.scenario import parse_scenario

ARCSEC = math.pi / 648000
SCENARIO = parse_scenario({"plant": "perturbed"})
CONFIG = Config(flight_configurations(SCENARIO, bytes(32))[0])
LEVEL = (0.0, 0.0, 0.0, 1.0)


def booted():
    return Topology(CONFIG.values, Ports(), Medium())


class Inertial:
    """Feeds a flight computer's sensor port, with its wheels silent."""

    def __init__(self):
        self.ports, self.cycle = Ports(), 0
        self.top = Topology(CONFIG.values, self.ports, Medium())
        self.estimate = self.top.estimate

    def accepts(self, attitude, rate=(0.0, 0.0, 0.0)):
        top, rejected = self.top, self.top.readings.rejected
        body = struct.pack(INERTIAL.layout, *rate, *attitude, 1)
        self.ports.sensors.deliver(PacketMaker(0).make(INERTIAL, 0, body))
        top.clock.tick(250 * self.cycle)
        if self.cycle % 4 == 1:
            top.filter.refine()
        top.sensors.read()
        top.navigator.update()
        if self.cycle % 4 == 3:
            top.filter.predict()
            top.estimate.normalise()
        self.cycle += 1
        return top.readings.rejected == rejected


def test_on_the_gyro_the_filter_finds_the_bias_and_is_nearly_as_good_as_the_riccati_equation():
    rng, steps, dt = np.random.default_rng(3), 8000, 0.25
    walk, drift, fix = 9 * ARCSEC, ARCSEC / 60, np.array([150, 30, 30]) * ARCSEC
    rate, bias = np.array([2e-4, -5e-4, 1e-3]), np.array([15, -10, 20]) * ARCSEC
    truth = Rotation.from_rotvec(np.outer(np.arange(steps) * dt, rate))
    fixes = (truth * Rotation.from_rotvec(rng.normal(0, fix, (steps, 3)))).as_quat()
    gyro = rate + bias + rng.normal(0, walk / dt**0.5, (steps, 3))

    bench, attitudes = Inertial(), []
    for measured_rate, measured in zip(gyro.tolist(), fixes.tolist(), strict=True):
        assert bench.accepts(measured, measured_rate)
        attitudes.append(bench.estimate.attitude)

    errors = (truth.inv() * Rotation.from_quat(attitudes)).as_rotvec()[400:]
    transition, noise = np.array([[1, -dt], [0, 1]]), np.diag([walk**2, drift**2]) * dt
    for axis in range(3):
        prior = solve_discrete_are(transition.T, np.eye(2, 1), noise, [[fix[axis] ** 2]])[0, 0]
        best = (1 / prior + 1 / fix[axis] ** 2) ** -0.5
        # A round's fixes are used 0.5 s after it ends, and then serve for 3 s: the newest is on
        # average 2 s old. Weighing them as one costs a third of a round more.
        allowed = np.hypot(best, walk * 3**0.5)
        assert np.sqrt(np.mean(errors[:, axis] ** 2)) == pytest.approx(allowed, rel=0.15)
    assert bench.estimate.bias == pytest.approx(bias, abs=1 * ARCSEC)


@pytest.mark.parametrize(
    "wild", [(math.nan,) * 4, (0.0,) * 4, (0.0, 0.0, 0.0, 2.0), (0.1, 0.0, 0.0, math.sqrt(0.99))]
)
def test_a_wild_fix_is_rejected(wild):
    bench = Inertial()
    assert bench.accepts(LEVEL)
    assert not bench.accepts(wild)
    assert bench.estimate.attitude == LEVEL


def test_fixes_that_keep_disagreeing_restart_the_filter():
    bench, elsewhere = Inertial(), (0.6, 0.0, 0.0, 0.8)
    bench.accepts(LEVEL)
    assert [bench.accepts(elsewhere) for _ in range(4)] == [False, False, False, True]
    assert bench.estimate.attitude == pytest.approx(elsewhere)


@pytest.mark.parametrize("wild", [math.nan, math.inf, 50.0])
def test_a_wild_rate_is_rejected(wild):
    bench = Inertial()
    assert not bench.accepts(LEVEL, (0.0, wild, 0.0))
    assert bench.estimate.rate == (0, 0, 0)


def test_the_onboard_field_is_the_igrf_to_degree_8():
    model, rng = FieldModel(field_model(SCENARIO)), np.random.default_rng(1)
    radius_km, longitude = rng.uniform(6600, 8000, 30), rng.uniform(-180, 180, 30)
    colatitude = np.array([1e-4, 179.9999, *rng.uniform(0, 180, 28)])
    date = SCENARIO.epoch.replace(tzinfo=None)
    spherical = np.ravel(ppigrf.igrf_gc(radius_km, colatitude, longitude, date, max_degree=8))
    angles = np.column_stack([longitude, colatitude])
    for turn, km, (up, south, east) in zip(
        Rotation.from_euler("ZY", angles, degrees=True),
        radius_km,
        spherical.reshape(3, -1).T,
        strict=True,
    ):
        list(model.evaluate(tuple(turn.apply([0, 0, 1000 * km]))))
        assert 1e9 * np.array(model.field) == pytest.approx(turn.apply([south, east, up]), abs=1)


def test_the_onboard_sun_follows_erfa():
    for year in range(2020, 2060):
        epoch = datetime(year, 1 + year % 12, 1 + year % 28, tzinfo=UTC)
        earth = erfa.epv00(*erfa.cal2jd(epoch.year, epoch.month, epoch.day))[0]["p"]
        cosine = -np.dot(sun_direction(gps_ms(epoch)), earth) / np.linalg.norm(earth)
        assert np.degrees(np.arccos(cosine)) < 0.02


def test_onboard_earth_rotation_follows_erfa_for_a_day():
    earth, r_itrf = booted().earth, (4e6, 3e6, 5e6)
    position, _ = earth.to_gcrf(CONFIG.values["earth_epoch_ms"] + 86400000, r_itrf, (0.0,) * 3)
    assert position == pytest.approx(itrf_to_gcrf(SCENARIO.epoch, [86400.0])[0] @ r_itrf, abs=10)


def test_a_propagated_orbit_stays_within_five_metres_of_the_truth_for_five_minutes():
    plant = make_plant(SCENARIO, initial_states(SCENARIO))
    craft, orbit = plant.crafts[0], booted().orbit
    orbit.set(0, craft.position, craft.velocity)
    for second in range(1, 301):
        plant.advance()
        orbit.advance_to(1000 * second)
    assert math.dist(orbit.position, craft.position) < 5


def test_wild_gnss_fixes_are_rejected_until_they_persist():
    gnss, velocity = booted().navigator.gnss, (0.0, 0.0, 7500.0)
    assert not gnss.take_fix(0, (math.nan, 0.0, 0.0), velocity)
    assert not gnss.take_fix(0, (0.0, 0.0, 0.0), velocity)
    assert not gnss.take_fix(1000 * (2**32 - 1), (7e6, 0.0, 0.0), velocity)  # the end of time
    assert gnss.take_fix(0, (7e6, 0.0, 0.0), velocity)
    taken = [gnss.take_fix(0, (7.1e6, 0.0, 0.0), velocity) for _ in range(5)]
    assert taken == [False] * 4 + [True]


def test_the_clock_steps_across_a_wrap_of_the_tick_counter():
    clock = Clock()
    for tick_ms in (2**30 - 100, 150):
        clock.tick(tick_ms)
    assert clock.uptime_ms == 250
