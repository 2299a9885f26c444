"""Dodging, closed loop. validation/avoidance.py flies a hundred seeded cases."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.board import needs_micropython
from support.flights import fault
from support.keeping import flown, kept, move, pearls

from flight.keeping.frame import Frame
from flight.keeping.motion import Instant, Motion
from flight.keeping.peers.avoidance import Avoidance
from flight.maths.vector import ZERO
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit
from hil.board.runtime import MicroPythonRuntime
from hil.float32 import SinglePrecision
from sim.astro.relative import hcw_transition

AVOID = {"avoid": True}
EVERYTHING = {"avoid": True, "structure": "virtual"}


def with_and_without(tmp_path, formation, keeping, **keys):
    return [
        flown(kept(formation, keeping | {"avoid": avoid}, **keys), tmp_path / str(avoid))
        for avoid in (True, False)
    ]


def test_it_costs_nothing_while_all_is_well(tmp_path):
    """Not even in a move that grazes the keep-out distance."""
    keys = {"plant": "perturbed", "duration_s": 1200}
    command = [move(slots=[2, 1], duration_s=900)]
    wary, plain = with_and_without(
        tmp_path, pearls(-40, 40), {"keep_out_m": 25}, command=command, **keys
    )
    assert wary.closest_m < 27
    assert not wary.keeping["dodges"]
    assert wary.spent == pytest.approx(plain.spent, abs=1e-6)


@pytest.mark.parametrize(("sat", "neighbour"), [(0, 1), (2, 0)])
def test_a_stuck_thruster_is_fought_and_dodged(sat, neighbour, tmp_path):
    stuck = [fault("thruster-stuck", sat, 200, axis="y", duration_s=400)]
    wary, plain = with_and_without(tmp_path, pearls(14, -14), {}, duration_s=700, fault=stuck)
    assert plain.closest_m < 5
    assert wary.closest_m > 10
    assert [(one["sat"], one["what"]) for one in wary.heard("fault")] == [(sat, "stray thrust")]
    assert (neighbour, sat) in [(one["sat"], one["neighbour"]) for one in wary.keeping["dodges"]]


def test_all_go_back_and_stop_burning_once_the_fault_is_over(tmp_path):
    stuck = [fault("thruster-stuck", 0, 200, axis="y", duration_s=100)]
    run = flown(kept(pearls(11, -11), AVOID, duration_s=1700, fault=stuck), tmp_path)
    assert run.heard("dodge") and run.heard("clear") and run.heard("recovered")
    for sat in range(3):
        assert run.column("error_m", sat)[-300:].max() < 0.05
        assert run.spent[sat] - run.column("dv_m_s", sat)[-300] < 0.001


def test_the_leader_steps_aside_for_one_that_died_on_its_way(tmp_path):
    """It was to stop 12 m short, and is lost before it brakes."""
    command = [move(formation=pearls(12), duration_s=240, execute_at_s=150)]
    keys = {"duration_s": 900, "command": command, "fault": [fault("satellite-lost", 1, 300)]}
    wary, plain = with_and_without(tmp_path, pearls(17), {}, **keys)
    assert plain.closest_m < 7
    assert wary.closest_m > 12
    assert wary.spent[0] > 0 == plain.spent[0]
    assert [(one["neighbour"], one["state"]) for one in wary.heard("neighbour")] == [(1, "silent")]


def test_a_dead_one_that_the_air_takes_is_given_room(tmp_path):
    keys = {"plant": "perturbed", "leader": {"altitude_km": 260}, "duration_s": 3600}
    ahead = {"kind": "slots", "along_m": [28, -30], "radial_m": [14, 0], "radial_phase_deg": -20}
    faults = [fault("satellite-lost", 0, 300)]
    wary, plain = with_and_without(tmp_path, ahead, EVERYTHING, fault=faults, **keys)
    assert plain.closest_m < 5
    assert wary.closest_m > 10


def test_slots_that_cross_are_dodged_too(tmp_path):
    crossing = {"kind": "slots", "along_m": 1, "cross_m": 50, "cross_phase_deg": 40}
    run = flown(kept(crossing, AVOID, plant="hcw", duration_s=1200), tmp_path)
    assert run.closest_m > 10


def eventful():
    """An abort, a stuck thruster and a loss, in a virtual structure."""
    there = move(formation=pearls(-14, 40), slots=[1, 2], method="lambert", duration_s=600)
    commands = [there | {"execute_at_s": 130}, {"do": "abort", "at_s": 140}]
    faults = [fault("thruster-stuck", 1, 200, axis="y"), fault("satellite-lost", 2, 300)]
    return kept(pearls(-14, 30), EVERYTHING, duration_s=400, command=commands, fault=faults)


@pytest.mark.parametrize(
    "runtime", [SinglePrecision, pytest.param(MicroPythonRuntime, marks=needs_micropython)]
)
def test_all_of_it_runs_on_a_board_s_arithmetic_and_in_its_heap(runtime, tmp_path):
    run = flown(eventful(), tmp_path, runtime())
    assert run.keeping["moves"][0]["aborted"]
    assert run.keeping["dodges"]
    assert run.heard("neighbour")
    assert run.closest_m > 10
    assert all(one["free_heap_bytes"] > 96 * 1024 for one in run.summary.get("micropython", []))


def circular_frame():
    """Its axes are those of GCRF."""
    earth, orbit = Earth(0.0, 0.0), Orbit(Earth(0.0, 0.0))
    orbit.set(0, (6978137.0, 0.0, 0.0), (0.0, 7557.865, 0.0))
    return Frame(orbit, 0, earth)


speeds = st.floats(-0.1, 0.1)


@given(st.tuples(speeds, st.floats(0.08, 0.2), speeds), st.floats(-5, 5), st.floats(200, 340))
def test_a_dodge_widens_the_miss_by_the_exact_motion(velocity, miss_m, t_s):
    n = 1.0830778e-3
    state = hcw_transition(n, -t_s) @ [miss_m, 0, 0, *velocity]
    avoidance, frame = Avoidance({"horizon_s": 350.0}), circular_frame()
    instant = Instant(Motion(5_801_230_000, 0.0, 0.0), 0, 0)
    for _ in range(4):  # as it does every few seconds
        gap, rate = map(tuple, state.reshape(2, 3).tolist())
        avoidance.watch(1, frame, instant, gap, rate, 10.0, ZERO, ZERO)
        state[3:] += avoidance.blend(ZERO)
    path = (hcw_transition(n, range(30, 350)) @ state)[:, :3]
    assert 9.5 < ((path**2).sum(axis=1) ** 0.5).min() < 11.5
