"""Where the cluster goes when left alone, for the design and planning tools."""

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Array
from sim.astro.elements import mean_motion, propagate, semi_major_axis
from sim.astro.relative import from_lvlh, hcw_transition, to_lvlh
from sim.formation.states import initial_states
from sim.plants.build import make_perturbed
from sim.plants.coast import coast
from sim.scenario import Scenario

__all__ = ["propagate_cluster"]

_STEP_S = 15
_KNOT_S = 240


def propagate_cluster(scenario: Scenario, t_s: ArrayLike) -> Array:
    """(len(t_s), n, 6) GCRF states on the scenario's plant, with no thrust.

    Times may come in any order. On the perturbed plant none may be negative, and drag and
    sunlight meet a body that looks at its own nadir.
    """
    times = np.atleast_1d(np.asarray(t_s, dtype=float))
    states = initial_states(scenario)
    if scenario.plant == "kepler":
        return propagate(states, times)
    if scenario.plant == "hcw":
        return _linear(states, times)
    return _perturbed(scenario, states, times)


def _linear(states: Array, t_s: Array) -> Array:
    transition = hcw_transition(float(mean_motion(semi_major_axis(states[0]))), t_s)
    reference = propagate(states[0], t_s)
    return from_lvlh(reference[:, None], to_lvlh(states[0], states) @ transition.mT)


def _perturbed(scenario: Scenario, states: Array, t_s: Array) -> Array:
    if not np.all(np.isfinite(t_s) & (t_s >= 0)):
        raise ValueError("the perturbed plant only flies forward from the epoch")
    before, share = np.divmod(t_s / _STEP_S, 1.0)
    after = before + (share > 0)
    steps = np.union1d(before, after)
    plant = make_perturbed(scenario, states, _STEP_S, _KNOT_S)
    mountings = [vehicle.spacecraft.mounting for vehicle in scenario.vehicles]
    flown = np.frombuffer(coast(plant, mountings, (steps.astype(int) * _STEP_S).tolist()))
    flown = flown.reshape(len(steps), *states.shape)
    start, end = (flown[np.searchsorted(steps, step)] for step in (before, after))
    return _between(start, end, share[:, None, None])


def _between(start: Array, end: Array, share: Array) -> Array:
    """Hermite's cubic through the states at both ends of a step: good to about a millimetre."""
    r, v = start[..., :3], start[..., 3:]
    chord = (end[..., :3] - r) / _STEP_S
    cube = (v + end[..., 3:] - 2 * chord) * share**2
    square = (3 * chord - 2 * v - end[..., 3:]) * share
    position = r + (v + square + cube) * share * _STEP_S
    return np.concatenate([position, v + 2 * square + 3 * cube], axis=-1)
