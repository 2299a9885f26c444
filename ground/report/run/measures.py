"""What the report works out from rows of truth and telemetry. Each is NaN where it is not known."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from flight.constants import EARTH_RADIUS
from ground.geometry import angle_between, rotated
from ground.run_folder import ATTITUDE, RATES, STATE, TARGET, xyz
from sim.arrays import Array, Mask
from sim.tables.vehicle import Vehicle

ARCMIN = 60 * 180 / np.pi  # in a radian
ESTIMATED = [*xyz("q_est_*"), "q_est_w"]
COMMANDED = [*xyz("q_cmd_*"), "q_cmd_w"]
_MOST_WHEELS = 6


def knowledge_error(rows: pl.DataFrame) -> Array:
    """From the true attitude to the estimate, in arcmin about each body axis.

    Rows are by satellite, then time. After a reboot, packets may leave between two seconds of the
    truth, which is then turned back to their instant along Hermite's cubic.
    """
    s, attitude, rate = (_block(rows, columns) for columns in (["early_s"], ATTITUDE, RATES))
    last_turn, last_rate = _turn(_earlier(rows, attitude, 1), attitude), _earlier(rows, rate, 1)
    turn_since = s * s * ((3 - 2 * s) * last_turn + (s - 1) * last_rate) + s * (1 - s) ** 2 * rate
    return ARCMIN * (_turn(attitude, _block(rows, ESTIMATED)) + np.where(s > 0, turn_since, 0))


def control_error(rows: pl.DataFrame) -> Array:
    """From the commanded attitude to the estimate, in the modes that follow the command."""
    follows = ~rows["mode"].is_in(["detumble", "safe"]).to_numpy()
    error = ARCMIN * _turn(_block(rows, COMMANDED), _block(rows, ESTIMATED))
    return np.where(follows[:, None], error, np.nan)


def jitter(rows: pl.DataFrame, longest_s: int) -> Array:
    """The farthest that the target lay from its present direction in body axes, in arcmin.

    Rows are by satellite, then time. Column k looks back over the last k + 1 seconds.
    """
    sight = _in_body(rows, _block(rows, TARGET) - _block(rows, STATE[:3]))
    moves = [angle_between(sight, _earlier(rows, sight, 1 + k)) for k in range(longest_s)]
    return np.asarray(ARCMIN * np.maximum.accumulate(moves).T)


def sun_angles(rows: pl.DataFrame, sun: Array, axes: Array) -> Array:
    """In degrees, to each of these body axes. `sun` is its position at each row."""
    to_sun = _in_body(rows, sun - _block(rows, STATE[:3]))
    return np.degrees(angle_between(to_sun[:, None], axes))


def is_eclipsed(rows: pl.DataFrame, sun: Array) -> Mask:
    """Whether the Earth hides the Sun's centre."""
    position = _block(rows, STATE[:3])
    limb = np.arcsin(np.minimum(EARTH_RADIUS / np.linalg.norm(position, axis=1), 1))
    return np.asarray(angle_between(-position, sun - position) < limb)


def wheel_torque(rows: pl.DataFrame, vehicles: Sequence[Vehicle]) -> Array:
    """The largest part of the commanded torque that falls to one wheel, in mN·m.

    The `failed` column starts with a bit for each wheel, set if it takes no part.
    """
    failed = rows["failed"].to_numpy() % 2**_MOST_WHEELS
    codes = rows["sat"].to_numpy().astype(int) * 2**_MOST_WHEELS + failed
    layouts, which = np.unique(codes, return_inverse=True)
    axes = np.zeros((len(layouts), _MOST_WHEELS, 3))
    for layout, sat, bits in zip(axes, *np.divmod(layouts, 2**_MOST_WHEELS), strict=True):
        for wheel, axis in enumerate(vehicles[sat].wheels.directions):
            layout[wheel] = 0 if bits >> wheel & 1 else axis
    parts = _block(rows, xyz("torque_*_mnm"))[:, None] @ np.linalg.pinv(axes)[which]
    return np.asarray(np.abs(parts).max(axis=(1, 2)))


def _block(rows: pl.DataFrame, columns: list[str]) -> Array:
    return rows[columns].cast(pl.Float64).to_numpy()


def _earlier(rows: pl.DataFrame, values: Array, seconds: int) -> Array:
    """The same satellite's values, so many seconds before each row."""
    follows = (pl.col("t_s").diff(seconds) == seconds) & (pl.col("sat").diff(seconds) == 0)
    is_known = rows.select(follows.fill_null(False)).to_numpy()
    return np.where(is_known, np.roll(values, seconds, axis=0), np.nan)


def _in_body(rows: pl.DataFrame, vectors: Array) -> Array:
    return rotated(_block(rows, ATTITUDE) * [-1, -1, -1, 1], vectors)


def _turn(start: Array, end: Array) -> Array:
    """The shorter rotation vector between two attitudes, in their own axes."""
    a, b = start[:, :3], end[:, :3]
    vector = start[:, 3:] * b - end[:, 3:] * a - np.cross(a, b)
    sin, cos = np.linalg.norm(vector, axis=1), np.vecdot(start, end)
    size = np.copysign(2 * np.arctan2(sin, abs(cos)), cos)
    return np.asarray(vector * (size / np.maximum(sin, 1e-300))[:, None])
