"""Guidance against a computation that uses only NumPy and SciPy."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from flight import flags
from flight.guidance.guide import Guide
from flight.guidance.target import KINDS, Target
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit

MU, RADIUS, FLATTENING, SPIN = 3.986004418e14, 6378137.0, 1 / 298.257223563, 7.292115146706979e-5
ITRF_TO_GCRF = Rotation.from_euler("zxz", [1.1, 0.003, 0.4])
LEADER = np.array([7e6, 0, 0, 0, 0, 7546.0])


def coast(state, seconds):
    def motion(_, y):
        return np.concatenate([y[3:], -MU * y[:3] / np.linalg.norm(y[:3]) ** 3])

    return solve_ivp(motion, (0, seconds), state, "DOP853", rtol=1e-13, atol=1e-9).y[:, -1]


def spot(kind, site, leader, seconds):
    to_gcrf = ITRF_TO_GCRF * Rotation.from_rotvec([0, 0, SPIN * seconds])
    semi_axes = RADIUS * np.array([1, 1, 1 - FLATTENING])
    if kind == "leader-nadir":
        return leader[:3] / np.linalg.norm(to_gcrf.inv().apply(leader[:3]) / semi_axes)
    if kind == "own-nadir":
        return np.zeros(3)
    lat, lon = np.radians(site[:2])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return to_gcrf.apply(semi_axes**2 * up / np.linalg.norm(semi_axes * up) + site[2] * up)


def expected_attitude(kind, site, leader, own, seconds):
    x = leader[:3] / np.linalg.norm(leader[:3])
    z = np.cross(leader[:3], leader[3:])
    z /= np.linalg.norm(z)
    lvlh = Rotation.from_matrix(np.column_stack([x, np.cross(z, x), z]))
    to_target = lvlh.inv().apply(spot(kind, site, leader, seconds) - own[:3])
    return lvlh * Rotation.align_vectors([to_target], [[-1, 0, 0]])[0]


class Bench:
    def __init__(
        self,
        kind="leader-nadir",
        site=(0.0, 0.0, 0.0),
        flattening=FLATTENING,
        payload=(-1.0, 0.0, 0.0),
    ):
        earth = Earth(flattening, 0.0)
        earth.orient(0, tuple(map(tuple, ITRF_TO_GCRF.as_matrix().tolist())))
        self.reference, self.own = Orbit(earth), Orbit(earth)
        self.target = Target(0, KINDS.index(kind), *site)
        self.guide = Guide(earth, self.own, payload, (0.08, 0.004))

    def aim(self, leader, own, time_ms=0):
        for orbit, state in ((self.reference, leader), (self.own, own)):
            orbit.set(time_ms, tuple(map(float, state[:3])), tuple(map(float, state[3:])))
        self.guide.look(self.reference, self.target)
        self.guide.aim()
        return self.guide.pointing


def geometry(seed):
    """An eccentric leader in any plane, a follower hundreds of km away, a site near them."""
    rng = np.random.default_rng(seed)
    plane = Rotation.random(rng=rng)
    velocity = LEADER[3:] + rng.normal(0, 200, 3)
    leader = np.concatenate([plane.apply(LEADER[:3]), plane.apply(velocity)])
    own = leader + np.concatenate([rng.normal(0, 2e5, 3), rng.normal(0, 200, 3)])
    x, y, z = ITRF_TO_GCRF.inv().apply(leader[:3] + rng.normal(0, 3e5, 3))
    lat, lon = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    return leader, own, (float(lat), float(lon), rng.uniform(0, 4000))


@pytest.mark.parametrize("kind", KINDS)
def test_attitude_agrees_with_scipy(kind):
    for seed in range(100):
        leader, own, site = geometry(seed)
        attitude = Rotation.from_quat(Bench(kind, site).aim(leader, own, 5000).attitude)
        expected = expected_attitude(kind, site, leader, own, 5)
        assert (attitude * expected.inv()).magnitude() < 1e-9


@pytest.mark.parametrize("kind", KINDS)
def test_rate_and_acceleration_agree_with_central_differences(kind):
    step = 0.05
    for seed in range(15):
        leader, own, site = geometry(seed)
        now = expected_attitude(kind, site, leader, own, 0)
        before, after = (
            (now.inv() * expected_attitude(kind, site, coast(leader, t), coast(own, t), t))
            for t in (-step, step)
        )
        back, on = before.as_rotvec(), after.as_rotvec()
        pointing = Bench(kind, site).aim(leader, own)
        assert pointing.rate == pytest.approx((on - back) / (2 * step), abs=2e-8)
        assert pointing.acceleration == pytest.approx((on + back) / step**2, abs=1e-9)


def test_between_aims_it_stays_within_two_arcseconds_on_an_overhead_pass():
    x, y, _ = ITRF_TO_GCRF.inv().apply(LEADER[:3])
    site = (0.0, float(np.degrees(np.arctan2(y, x))), 0.0)
    bench = Bench("ground", site)
    bench.aim(LEADER, LEADER)
    for time_ms in (750, 1000, 1250, 1500):
        bench.guide.follow(time_ms)
    later = coast(LEADER, 1.5)
    error = Rotation.from_quat(bench.guide.pointing.attitude).inv()
    error = error * expected_attitude("ground", site, later, later, 1.5)
    assert np.degrees(error.magnitude()) * 3600 < 2


def test_sign_is_continuous_over_two_orbits():
    bench, attitudes = Bench(), []
    for angle in np.linspace(0, 4 * np.pi, 200):
        turn = Rotation.from_rotvec([0, -angle, 0])
        leader = turn.apply(LEADER.reshape(2, 3)).ravel()
        attitudes.append(bench.aim(leader, leader + np.array([0, 2e5, 0, 0, 0, 0])).attitude)
    assert np.abs(np.diff(attitudes, axis=0)).max() < 0.05


@pytest.mark.parametrize(
    ("radius", "flag", "boresight_x"),
    [(8e6, flags.ALIGNED, -1), (RADIUS, flags.ZERO_RANGE, -1), (6e6, flags.OPPOSITE, 1)],
)
def test_degenerate_geometry_has_a_flagged_answer(radius, flag, boresight_x):
    pointing = Bench(flattening=0.0).aim(LEADER, [radius, *LEADER[1:]])
    assert pointing.flags & ~flags.TARGET_LOW == flag
    assert np.isfinite([*pointing.rate, *pointing.acceleration]).all()
    boresight = Rotation.from_quat(pointing.attitude).apply([-1, 0, 0])
    assert boresight == pytest.approx([boresight_x, 0, 0], abs=1e-12)


@pytest.mark.parametrize(("elevation_deg", "is_low"), [(5.1, False), (4.9, True), (-20, True)])
def test_a_low_target_is_flagged_and_still_tracked(elevation_deg, is_low):
    sight = np.array([np.sin(np.radians(elevation_deg)), 0, np.cos(np.radians(elevation_deg))])
    own = [*([RADIUS, 0, 0] + 2e6 * sight), *LEADER[3:]]
    pointing = Bench(flattening=0.0).aim(LEADER, own)
    assert bool(pointing.flags & flags.TARGET_LOW) == is_low
    assert Rotation.from_quat(pointing.attitude).apply([1, 0, 0]) == pytest.approx(sight)


@pytest.mark.parametrize("seed", range(12))
def test_any_payload_is_on_target_and_its_rates_are_those_of_its_attitude(seed):
    leader, own, site = geometry(seed)
    if seed % 2:  # from the far side of the Earth, and rolling
        own, site = -own, (-site[0], site[1] + 180, site[2])
    payload = Rotation.random(rng=seed).apply([1, 0, 0]) if seed else np.array([1.0, 0.0, 0.0])

    def aimed(t):
        bench = Bench("ground", site, payload=tuple(payload.tolist()))
        if seed % 2:
            roll = bench.guide.free_roll()
            roll.goal, roll.rate = 3.0, 0.002 + 0.0004 * t
            roll.angle = 0.5 + 0.002 * t + 0.0002 * t * t - roll.rate  # aiming adds a second
        return bench.aim(coast(leader, t), coast(own, t), round(1000 * t))

    step, pointing = 0.05, aimed(0.0)
    now = Rotation.from_quat(pointing.attitude)
    sight = spot("ground", site, leader, 0) - own[:3]
    assert now.apply(payload) == pytest.approx(sight / np.linalg.norm(sight), abs=1e-9)
    back, on = (
        (now.inv() * Rotation.from_quat(aimed(t).attitude)).as_rotvec() for t in (-step, step)
    )
    assert pointing.rate == pytest.approx((on - back) / (2 * step), abs=1e-7)
    assert pointing.acceleration == pytest.approx((on + back) / step**2, abs=1e-8)
