import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from flight.control.attitude import boresight_error
from flight.maths import quaternion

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


def test_boresight_error_is_the_angle_between_the_x_axes():
    for a, b in PAIRS:
        one, other = a.apply([1, 0, 0]), b.apply([1, 0, 0])
        expected = np.arctan2(np.linalg.norm(np.cross(one, other)), one @ other)
        assert boresight_error(quat(a), quat(b)) == pytest.approx(expected, abs=1e-12)
