"""The flight code's relative motion, against integration and against differenced orbits."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from support.keeping import kept

from flight.constants import J2, MU
from flight.keeping.abort import fastest
from flight.keeping.gravity import tide
from flight.keeping.motion import Instant, Motion
from flight.keeping.peers.avoidance import doubt
from hil.float32.loader import load
from sim.formation.linear import LinearMotion, formation_of, slots_of
from sim.operator.keeping.configuration import regulator
from sim.plants.gravity import earth_gravity

SLOT = [30.0, -20.0, 150.0, 45.0, 80.0]


def both(e):
    leader = {"altitude_km": 600 + 25_000 * e, "e": e, "true_anomaly_deg": 70}
    truth = LinearMotion(kept(leader=leader))
    return truth, Motion(round(1e6 * truth.period_s), truth.e, truth.mean_anomaly)


def test_the_circular_reference_is_the_hcw_figure():
    scenario = kept(leader={"e": 0.004, "argp_deg": 40}, plant="perturbed")
    t = np.linspace(0, 60_000, 41)
    theta = np.sqrt(MU / 6978137.0**3) * t[:, None] + np.radians([0, 120, 240])
    figure = np.stack([50 * np.cos(theta), -100 * np.sin(theta), 100 * np.cos(theta)], axis=-1)
    places = LinearMotion(scenario).slot_states(slots_of(scenario), t)[..., :3]
    assert places == pytest.approx(figure, abs=2e-5)


@pytest.mark.parametrize("e", [0, 0.03, 0.3, 0.65])
def test_a_slot_is_the_same_path_on_board_and_in_the_truth(e):
    truth, motion = both(e)
    for t_s in (0, 1234, 40_000, 3_000_000):
        position, velocity = Instant(motion, 0, 1000 * t_s).state(motion.constants(SLOT))
        state = truth.slot_states(np.array([SLOT]), [t_s])[0, 0]
        assert position == pytest.approx(state[:3], abs=2e-4)
        assert velocity == pytest.approx(state[3:], abs=2e-7)


@pytest.mark.parametrize("e", [0, 0.03, 0.3])
def test_a_burn_does_what_integrating_the_equations_does(e):
    _, motion = both(e)
    dv = np.array([0.02, -0.015, 0.01])
    constants = motion.constants(SLOT)

    def slope(t_s, state, thrust):
        instant = Instant(motion, 0, round(1000 * t_s))
        free = instant.free_acceleration(tuple(state[:3].tolist()), tuple(state[3:].tolist()))
        return [*state[3:], *(free + thrust)]

    state = np.concatenate(Instant(motion, 0, 500_000).state(constants))
    for span, thrust in (((500, 560), dv / 60), ((560, 7000), 0 * dv)):
        state = solve_ivp(slope, span, state, args=(thrust,), rtol=1e-9, atol=1e-9).y[:, -1]
    motion.add_burn(constants, 100_000, 500_000, 60_000, tuple(dv.tolist()))
    position, velocity = Instant(motion, 100_000, 7_000_000).state(constants)
    assert position == pytest.approx(state[:3], abs=1e-3)
    assert velocity == pytest.approx(state[3:], abs=1e-6)


def test_a_year_on_the_path_is_still_right_in_32_bits():
    truth, _ = both(0.03)
    narrow = load("flight.keeping.motion")
    motion = narrow.Motion(round(1e6 * truth.period_s), truth.e, truth.mean_anomaly)
    position, _ = narrow.Instant(motion, 0, 31_000_000_000).state(motion.constants(SLOT))
    expected = truth.slot_states(np.array([SLOT]), [31_000_000])[0, 0, :3]
    assert [float(value) for value in position] == pytest.approx(expected, abs=1e-3)


@given(st.tuples(*[st.floats(-500, 500)] * 3), st.floats(-1.5, 1.5))
def test_the_tide_is_a_difference_of_gravity(offset, latitude):
    pole = (0.0, 0.6, 0.8)
    midpoint = 7e6 * np.array([np.cos(latitude), 0.0, np.sin(latitude)])
    ahead, behind = (tuple((midpoint + sign * np.array(offset)).tolist()) for sign in (0.5, -0.5))
    difference = np.subtract(earth_gravity(ahead, pole, J2), earth_gravity(behind, pole, J2))
    assert tide(tuple(midpoint.tolist()), offset, pole, J2) == pytest.approx(difference, abs=1e-11)


def test_the_gains_give_a_butterworth_pair_of_the_asked_time_constant():
    period_s, position, velocity = regulator(5, 100.0)
    closed = np.array([[1, period_s], [0, 1]]) @ (np.eye(2) - [[0, 0], [position, velocity]])
    poles = np.sort_complex(np.log(np.linalg.eigvals(closed)) / period_s)
    assert 100 * poles == pytest.approx(np.array([-1 - 1j, -1 + 1j]) / np.sqrt(2), abs=0.03)


slots = st.lists(st.floats(-200, 200), min_size=5, max_size=5)


@given(slots, st.floats(0, 0.7), st.floats(0, 6.28))
def test_a_slot_is_found_again_from_its_constants(slot, e, mean_anomaly):
    motion = Motion(5_800_000_000, e, mean_anomaly)
    assert motion.slot(motion.constants(slot)) == pytest.approx(slot, abs=1e-9)


@given(slots, st.floats(0, 0.7))
def test_no_closed_path_is_faster_than_its_bound(slot, e):
    motion = Motion(5_800_000_000, e, 0.0)
    constants = motion.constants(slot)
    velocities = [Instant(motion, 0, ms).state(constants)[1] for ms in range(0, 5_800_000, 50_000)]
    assert np.linalg.norm(velocities, axis=1).max() <= motion.mean_motion * fastest(
        motion, constants
    )


def test_the_doubt_about_a_silent_satellite_is_its_integrated_drift():
    n, slip, drag = 1.1e-3, 2e-4, 3e-7

    def hcw(_, state):
        x, _, vx, vy = state
        return vx, vy, 3 * n * n * x + 2 * n * vy, drag - 2 * n * vx

    path = solve_ivp(
        hcw, (0, 9000), [0, 0, 0, slip], t_eval=[700, 4000, 9000], rtol=1e-9, atol=1e-12
    )
    for t_s, (x, y) in zip(path.t, path.y[:2].T, strict=True):
        assert doubt(t_s, n, slip, drag) == pytest.approx((x, y, 0), abs=1e-5)


def test_a_table_of_slots_draws_the_documented_figure():
    table = {"along_m": 70, "radial_m": 20, "radial_phase_deg": 30, "cross_m": [45]}
    scenario = kept({"kind": "slots", "cross_phase_deg": -100} | table)
    t = np.linspace(0, 5800, 9)
    theta, psi = (np.sqrt(MU / 6978137.0**3) * t + np.radians(phase) for phase in (30, -100))
    figure = np.stack([20 * np.cos(theta), 70 - 40 * np.sin(theta), 45 * np.cos(psi)], axis=-1)
    slots = slots_of(scenario)
    assert LinearMotion(scenario).slot_states(slots, t)[:, 0, :3] == pytest.approx(figure, abs=1e-4)
    assert slots_of(kept(formation_of(slots).model_dump())) == pytest.approx(slots, abs=1e-3)
