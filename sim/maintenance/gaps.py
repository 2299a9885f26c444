"""How near the satellites come, from states that are minutes apart."""

from typing import NamedTuple

import numpy as np

from sim.arrays import Array, Indices, Mask
from sim.formation.spacing import nearest_points

_SHARES = np.linspace(0, 1, 41)[:, None, None]


class Gaps(NamedTuple):
    """The nearest pair in each interval between two states."""

    distance_m: Array  # infinite if no pair counts
    t_s: Array
    pairs: Indices  # (interval, 2)
    by_satellite_m: Array  # each one's least distance to another, in all the intervals


def nearest_gaps(t_s: Array, states: Array, counts: Mask) -> Gaps:
    """`counts` is (time, satellite, satellite): the pairs that are of interest."""
    first, second = np.triu_indices(states.shape[1], 1)
    apart = states[:, second] - states[:, first]
    rough_m = np.linalg.norm(nearest_points(apart[..., :3]), axis=-1)
    rough_m[~counts[1:, first, second]] = np.inf
    interval, pair = np.arange(len(rough_m)), rough_m.argmin(axis=1)

    step_s = np.diff(t_s)
    curve = _hermite(apart[interval, pair], apart[interval + 1, pair], step_s[:, None])
    fine_m = np.linalg.norm(nearest_points(curve), axis=-1)
    distance_m = np.where(np.isfinite(rough_m[interval, pair]), fine_m.min(axis=0), np.inf)
    when_s = t_s[:-1] + step_s * (fine_m.argmin(axis=0) + 0.5) / len(fine_m)

    rough_m[interval, pair] = distance_m
    by_satellite_m = np.full(states.shape[1], np.inf)
    for sats in (first, second):
        np.minimum.at(by_satellite_m, sats, rough_m.min(axis=0))
    return Gaps(distance_m, when_s, np.column_stack([first[pair], second[pair]]), by_satellite_m)


def _hermite(start: Array, end: Array, step_s: Array) -> Array:
    """(share, interval, 3): the cubic through both ends' positions and velocities."""
    r, chord = start[:, :3], end[:, :3] - start[:, :3]
    v, w = start[:, 3:] * step_s, end[:, 3:] * step_s
    return np.asarray(
        r + _SHARES * (v + _SHARES * (3 * chord - 2 * v - w + _SHARES * (v + w - 2 * chord)))
    )
