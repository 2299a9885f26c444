"""What following the commanded attitude asks of the wheels, with no disturbance."""

from typing import NamedTuple

import numpy as np

from flight.drivers.mai400.facts import MAX_RPM, ROTOR_INERTIA
from ground.design.track import Track
from sim.arrays import Array
from sim.astro.relative import lvlh_axes
from sim.scenario import Scenario


class Load(NamedTuple):
    """The largest on any body axis, as (time, satellite)."""

    momentum_mnms: Array
    torque_mnm: Array


def wheel_limits(scenario: Scenario) -> tuple[float, float]:
    """Each wheel's momentum in mN·m·s and torque in mN·m."""
    rpm = min(scenario.flight.max_wheel_rpm, MAX_RPM)
    return 1e3 * ROTOR_INERTIA * rpm * np.pi / 30, scenario.wheels.torque_limit_mnm


def wheel_loads(track: Track) -> tuple[Load, Load]:
    """Inertial, which the wheels feel, and relative to LVLH, which the papers give.

    With no net momentum the wheels hold −Iω, so their motors supply I·dω/dt and no more.
    """
    lvlh = lvlh_axes(track.states[:, :1])
    body_in_lvlh = _shortest_arc(np.vecdot(lvlh, (track.position - track.target)[..., None, :]))
    return _load(track, body_in_lvlh @ lvlh), _load(track, body_in_lvlh)


def _shortest_arc(from_target: Array) -> Array:
    """Body axes, as rows: +X along the given vector, with no twist about it."""
    x = from_target / np.linalg.norm(from_target, axis=-1, keepdims=True)
    halfway = (x + np.array([1, 0, 0])) / np.maximum(1 + x[..., :1], 1e-12)
    y, z = np.array([0, 1, 0]) - x[..., 1:2] * halfway, np.array([0, 0, 1]) - x[..., 2:] * halfway
    return np.stack([x, y, z], axis=-2)


def _load(track: Track, axes: Array) -> Load:
    step_s = track.t_s[1] - track.t_s[0]
    change = _derivative(axes, step_s)
    rate = np.vecdot(change[..., [1, 2, 0], :], axes[..., [2, 0, 1], :])  # ωx = dy/dt · z, ...
    momentum = 1e3 * rate @ track.scenario.spacecraft.inertia_matrix
    return Load(np.abs(momentum).max(axis=-1), np.abs(_derivative(momentum, step_s)).max(axis=-1))


def _derivative(values: Array, step_s: float) -> Array:
    """Along the first axis, by five-point differences: the ends stay good when taken twice."""
    forward = np.array([[-25, 48, -36, 16, -3], [-3, -10, 18, -6, 1]])
    start = np.tensordot(forward, values[:5], 1)
    middle = 8 * (values[3:-1] - values[1:-3]) - (values[4:] - values[:-4])
    end = -np.tensordot(forward, values[:-6:-1], 1)[::-1]
    return np.concatenate([start, middle, end]) / (12 * step_s)
