"""How close the satellites come to each other: by default without disturbances or thrust."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sim.arrays import Array, Indices
from sim.astro.elements import mean_motion, propagate_each
from sim.astro.relative import hcw_transition
from sim.formation.states import hcw_states, kepler_states
from sim.tables.model import Scenario

Motion = Callable[[Indices, Array], Array]  # the states of these satellites, each at its time

_SAMPLES_PER_ORBIT = 90
_MOST_PAIRS = 2000


class Approach(NamedTuple):
    distance_m: float
    t_s: float
    first: int
    second: int


def closest_approaches(
    scenario: Scenario, span_s: float, motion: Motion | None = None
) -> list[Approach]:
    """Each pair's closest approach within the span, nearest first, for the nearest 2000 pairs."""
    motion, count = motion or _ideal_motion(scenario), scenario.satellite_count
    orbits = span_s / scenario.leader.period_s
    times = np.linspace(0, span_s, int(orbits * _SAMPLES_PER_ORBIT) + 2)
    first, second = np.triu_indices(count, 1)
    distance_m, t_s = along_chords(motion(np.arange(count), times[:, None]), times, first, second)
    nearest = np.argsort(distance_m)[:_MOST_PAIRS]
    first, second, t_s = first[nearest], second[nearest], t_s[nearest]
    distance_m, t_s = _refined(motion, first, second, t_s, times[1], span_s)
    columns = (column.tolist() for column in (distance_m, t_s, first, second))
    return sorted(map(Approach._make, zip(*columns, strict=True)))


def sampled_motion(states: Array, step_s: float) -> Motion:
    """The motion through (time, satellite, 6) states a few seconds apart, from t = 0."""

    def motion(sats: Indices, t_s: Array) -> Array:
        nearest = np.rint(t_s / step_s).astype(int)
        return propagate_each(states[nearest, sats], t_s - nearest * step_s)

    return motion


def _ideal_motion(scenario: Scenario) -> Motion:
    if scenario.plant != "hcw":
        states = kepler_states(scenario)
        return lambda sats, t_s: propagate_each(states[sats], t_s)
    n = float(mean_motion(scenario.leader.a_m))
    relative = np.vstack([np.zeros(6), hcw_states(scenario)])
    return lambda sats, t_s: (hcw_transition(n, t_s) @ relative[sats, :, None])[..., 0]


def along_chords(
    states: Array, times: Array, first: Indices, second: Indices
) -> tuple[Array, Array]:
    """The least distances and their times, joining the samples by straight lines.

    Samples alone would miss a fast crossing between two of them.
    """
    positions = np.ascontiguousarray(states[..., :3].mT)
    least, when = np.full(first.shape, np.inf), np.zeros(first.shape)
    start = positions[0].take(first, axis=1) - positions[0].take(second, axis=1)
    for t_s, position in zip(times[:-1], positions[1:], strict=True):
        end = position.take(first, axis=1) - position.take(second, axis=1)
        chord = end - start
        share = np.clip(-(start * chord).sum(0) / ((chord**2).sum(0) + 1e-12), 0, 1)
        squared = ((start + share * chord) ** 2).sum(0)
        when = np.where(squared < least, t_s + share * times[1], when)
        least, start = np.minimum(squared, least), end
    return np.sqrt(least), when


def _refined(
    motion: Motion, first: Indices, second: Indices, t_s: Array, step_s: float, span_s: float
) -> tuple[Array, Array]:
    """Chords cut corners, so finish on the true motion, by bisecting on the closing speed."""
    early, late = np.maximum(t_s - step_s, 0), np.minimum(t_s + step_s, span_s)
    for _ in range(22):
        t_s = (early + late) / 2
        gap = motion(first, t_s) - motion(second, t_s)
        closing = np.vecdot(gap[:, :3], gap[:, 3:]) < 0
        early, late = np.where(closing, t_s, early), np.where(closing, late, t_s)
    return np.linalg.norm(gap[:, :3], axis=-1), t_s
