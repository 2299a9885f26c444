"""Sharing a torque among wheels on any axes, against NumPy."""

import numpy as np
import pytest

from flight.comms.store import Medium
from flight.control.layout import Layout
from flight.executive.topology import Topology
from flight.wire.port import Ports
from sim.operator.configuration import flight_configurations
from sim.scenario import parse_scenario

each_seed = pytest.mark.parametrize("seed", range(20))


def some_axes(seed):
    rng = np.random.default_rng(seed)
    while True:
        axes = rng.normal(size=(3 + seed % 4, 3))
        axes /= np.linalg.norm(axes, axis=1, keepdims=True)
        if min(np.linalg.svd(part)[1][-1] for part in (axes, axes[-3:])) > 0.2:
            return axes


def layout_of(axes):
    return Layout([tuple(axis) for axis in axes.tolist()])


@each_seed
def test_the_shares_are_the_pseudo_inverse_even_with_a_wheel_lost(seed):
    axes = some_axes(seed)
    for _ in range(2):
        layout = layout_of(axes)
        assert np.array(layout.rows) == pytest.approx(np.linalg.pinv(axes.T), abs=1e-9)
        assert len(layout.dead_axes) == 3 - np.linalg.matrix_rank(axes)
        axes[0] = 0


@each_seed
def test_idling_holds_no_momentum(seed):
    axes = some_axes(seed)
    pattern = np.array(layout_of(axes).idle_pattern())
    assert pattern @ axes == pytest.approx(0, abs=1e-9)
    assert np.abs(pattern).max() == (len(axes) > 3)


@each_seed
def test_a_torque_past_the_limit_keeps_its_direction(seed):
    axes = some_axes(seed)
    scenario = parse_scenario({"wheels": {"axes": axes.tolist()}})
    top = Topology(flight_configurations(scenario, bytes(32))[0], Ports(), Medium())
    top.unit.takes_speeds = True
    wanted = np.random.default_rng(seed).normal(0, 0.1, 3)
    top.allocator.apply(tuple(wanted.tolist()))

    rpm = np.array([wheel.wanted for wheel in top.allocator.wheels])
    torques = rpm * scenario.wheels.momentum_per_rpm / 0.25
    given = -torques @ axes
    assert given / np.linalg.norm(given) == pytest.approx(wanted / np.linalg.norm(wanted))
    assert np.abs(torques).max() == pytest.approx(0.9 * 0.625e-3)
    assert top.allocator.saturated_wheels >> int(np.abs(torques).argmax()) & 1
