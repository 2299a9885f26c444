import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from flight.compat import vec
from flight.guidance.pointing import Pointing
from flight.maths import quaternion, vector
from flight.maths.kalman import Kalman

ROTATIONS = list(Rotation.random(200, rng=1)) + [
    Rotation.from_rotvec(np.pi * np.array(axis)) for axis in np.eye(3)
]
PAIRS = list(zip(ROTATIONS, reversed(ROTATIONS), strict=True))


def quat(rotation):
    return tuple(rotation.as_quat().tolist())


def angle(q, rotation):
    return (Rotation.from_quat(q) * rotation.inv()).magnitude()


def test_products_agree_with_scipy():
    for a, b in PAIRS:
        assert angle(quaternion.multiply(quat(a), quat(b)), a * b) < 1e-14
        difference = quaternion.between(quat(a), quat(b))
        assert angle(difference, a.inv() * b) < 1e-14
        assert difference[3] >= 0


def test_rotation_agrees_with_scipy():
    v = (1.0, -2.0, 3.0)
    for a in ROTATIONS:
        assert quaternion.rotate(quat(a), v) == pytest.approx(a.apply(v), abs=1e-14)
        assert quaternion.rotate_back(quat(a), v) == pytest.approx(a.inv().apply(v), abs=1e-14)


def test_axes_give_back_the_attitude_even_at_half_turns():
    for a in ROTATIONS:
        x, y, z = map(tuple, a.as_matrix().T.tolist())
        assert angle(quaternion.from_axes(x, y, z), a) < 1e-14


def test_the_miss_is_the_angle_between_the_payloads_axes():
    for (a, b), payload in zip(
        PAIRS, Rotation.random(len(PAIRS), rng=2).apply([1, 0, 0]), strict=True
    ):
        one, other = a.apply(payload), b.apply(payload)
        pointing = Pointing(tuple(payload.tolist()))
        pointing.attitude = quat(a)
        pointing.compare(quat(b))
        pointing.measure_miss()
        expected = np.arctan2(np.linalg.norm(np.cross(one, other)), one @ other)
        assert pointing.miss == pytest.approx(expected, abs=1e-12)


def test_the_shortest_arc_joins_any_two_directions():
    for a, b in PAIRS:
        one = a.apply([1, 0, 0])
        nearly_opposite = -(a * Rotation.from_rotvec([0, 1e-5, 0])).apply([1, 0, 0])
        for other in (b.apply([1, 0, 0]), one, -one, nearly_opposite):
            turn = Rotation.from_quat(quaternion.shortest_arc(tuple(one), tuple(other)))
            assert turn.apply(one) == pytest.approx(other, abs=1e-9)
            assert turn.as_rotvec() @ one == pytest.approx(0, abs=1e-9)


def test_a_sparse_dot_is_a_dot():
    for x in range(8):
        a = (1.5 * (x & 1), -2.0 * (x >> 1 & 1), 0.25 * (x >> 2))
        assert vector.sparse_dot(a, (3.0, 5.0, 7.0)) == np.dot(a, (3, 5, 7))


@pytest.mark.parametrize("seed", range(10))
def test_the_kalman_filter_agrees_with_the_matrix_equations(seed):
    rng, size = np.random.default_rng(seed), 2 + seed % 7
    covariance, errors = np.diag(rng.uniform(0.1, 2, size)), np.zeros(size)
    kalman = Kalman(covariance.diagonal().tolist())
    for _ in range(20):
        kalman.settle()
        errors[:] = 0
        state, source = map(int, rng.choice(size, 2, replace=False))
        transition = np.eye(size)
        transition[state, source] = factor = rng.normal()
        kalman.carry(state, source, factor)
        kalman.grow(source, 0.3)
        covariance = transition @ covariance @ transition.T
        covariance[source, source] += 0.3
        for _ in range(2):
            slopes, residual = rng.choice([0.0, 1.0, rng.normal()], size), rng.normal()
            kalman.weigh(vec[float](slopes.tolist()), residual, 0.5)
            kalman.absorb()
            gain = covariance @ slopes / (slopes @ covariance @ slopes + 0.5)
            errors += gain * (residual - slopes @ errors)
            covariance -= np.outer(gain, slopes @ covariance)
        assert list(kalman.errors) == pytest.approx(errors)
        assert [kalman.variance(k) for k in range(size)] == pytest.approx(covariance.diagonal())
