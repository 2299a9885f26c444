import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from flight.constants import MU
from sim.astro.elements import (
    Elements,
    from_state,
    mean_motion,
    mean_to_true,
    propagate,
    to_state,
    true_to_mean,
)
from sim.astro.relative import from_lvlh, hcw_transition, to_lvlh

angles = st.floats(-7, 7)
orbits = st.builds(
    Elements, st.floats(6.6e6, 4.2e7), st.floats(0, 0.95), st.floats(0, np.pi), *[angles] * 3
)
LEADER = to_state(Elements(6978137.0, 0.0, 1.7, 1.9, 0.0, 0.4))
N = float(mean_motion(6978137.0))


def test_mean_motion_at_600_km():
    assert 2 * np.pi / N == pytest.approx(5801.23, abs=0.005)


def test_state_of_a_polar_orbit_at_perigee_over_the_pole():
    state = to_state(Elements(8e6, 0.1, np.pi / 2, np.pi / 2, np.pi / 2, 0.0))
    speed = np.sqrt(MU * (2 / 7.2e6 - 1 / 8e6))
    assert state == pytest.approx([0, 0, 7.2e6, 0, -speed, 0], abs=1e-6)


@given(orbits)
def test_elements_survive_a_round_trip(elements):
    state = to_state(elements)
    assert to_state(from_state(state)) == pytest.approx(state, abs=1e-3)


@given(angles, st.floats(0, 0.99))
def test_anomalies_invert_each_other(anomaly, e):
    again = mean_to_true(true_to_mean(anomaly, e), e)
    assert np.exp(1j * again) == pytest.approx(np.exp(1j * anomaly), abs=1e-9)


@pytest.mark.parametrize(("e", "inclination"), [(0, 0), (0.001, 1.7), (0.7, np.pi)])
def test_propagation_matches_numerical_integration(e, inclination):
    state, t_s = to_state(Elements(2.4e7, e, inclination, 1, 2, 3)), np.linspace(0, 5e4, 7)

    def gravity(_, s):
        return [*s[3:], *(-MU * s[:3] / np.linalg.norm(s[:3]) ** 3)]

    flown = solve_ivp(gravity, (0, 5e4), state, "DOP853", t_s, rtol=1e-13, atol=1e-9).y.T
    assert propagate(state, t_s) == pytest.approx(flown, abs=0.01)
    assert propagate([state, state], t_s).shape == (7, 2, 6)


def test_hcw_transition_is_the_exponential_of_the_equations():
    system = np.zeros((6, 6))
    system[:3, 3:] = np.eye(3)
    system[3, 0], system[3, 4], system[4, 3], system[5, 2] = 3 * N**2, 2 * N, -2 * N, -(N**2)
    times = [0.25, 900.0, -7000.0]
    expected = np.array([expm(system * t) for t in times])
    assert hcw_transition(N, times) == pytest.approx(expected, rel=1e-8, abs=1e-9)


def test_a_close_follower_obeys_hcw():
    relative = np.array([10, -20, 30, 0.01, -0.02, 0.03])
    leader, follower = propagate([LEADER, from_lvlh(LEADER, relative)], 2000.0)
    assert to_lvlh(leader, follower) == pytest.approx(hcw_transition(N, 2000) @ relative, abs=2e-3)
