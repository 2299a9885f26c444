"""Plans, before any is flown."""

import itertools
import struct
from binascii import crc32

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support.keeping import CIRCLE, kept, move, pearls

from flight.keeping.plan import SLOT, Assembly, read_plan
from sim.astro.elements import propagate
from sim.astro.relative import lvlh_axes, to_lvlh
from sim.errors import InputError
from sim.formation.linear import LinearMotion, slots_of
from sim.formation.states import kepler_states
from sim.operator.keeping.assignment import even_fuel, least_fuel
from sim.operator.keeping.proposal import propose
from sim.operator.keeping.survey import Survey
from sim.operator.keeping.transfer import NoPlan, Transfer
from sim.tables.keeping import Reconfiguration

STRING = pearls(-100, 100, 200)
N = 1.0830778e-3


def planned(scenario, start_s=None, **wish):
    survey = Survey(scenario.satellite_count - 1)
    return propose(scenario, Reconfiguration(**wish), survey, 0, start_s)


def coast_and_burn(scenario, plan):
    """LVLH places every 5 s of the move, on whole Keplerian orbits."""
    states = propagate(kepler_states(scenario), plan.start_s)
    burns = np.zeros((plan.steps, len(states), 3))
    for sat, leg in enumerate(plan.legs, start=1):
        for index in range(leg.burn_count()):
            burns[leg.step_of(index), sat] = leg.dv_of(index)
    places = []
    for dv in burns:
        for _ in range(3 if dv.any() else 1):
            share = 1 / 3 if dv.any() else 1
            states = propagate(states, 30 * share)
            states[:, 3:] += share * dv @ lvlh_axes(states[0])
            track = propagate(states, np.arange(5, 30 * share + 1, 5))
            places.extend(to_lvlh(track[:, :1], track)[..., :3])
            states = track[-1]
    return np.array(places)


def closest(places):
    pairs = itertools.combinations(places.swapaxes(0, 1), 2)
    return min(np.linalg.norm(a - b, axis=-1).min() for a, b in pairs)


def test_a_change_of_cross_track_amplitude_costs_n_times_the_change():
    transfer = Transfer(LinearMotion(kept()), 777, 97, 0.048)
    burns = transfer.direct(np.array([[0, 0, 100, 50, 0.0]]), np.array([[0, 0, 100, 150, 0.0]]))
    assert np.abs(burns).sum() == pytest.approx(N * 100, rel=0.02)
    assert np.abs(burns).sum(axis=-1).max() <= 0.048 * (1 + 1e-6)


@pytest.mark.parametrize("e", [0, 0.03])
@pytest.mark.parametrize("duration_s", [2100, 4200, 7000])
def test_both_methods_arrive_and_the_program_is_never_dearer(duration_s, e):
    scenario = kept(STRING, {"keep_out_m": 0}, leader={"e": e})
    wish = {"formation": CIRCLE, "slots": [3, 1, 2], "duration_s": duration_s}
    best, lambert = (planned(scenario, 400, method=method, **wish) for method in ("lp", "lambert"))
    assert np.all(np.array(best.dv_m_s) <= lambert.dv_m_s)
    goal = kept(CIRCLE, leader={"e": e})
    for plan in (best.flown, lambert.flown):
        slots = LinearMotion(goal).slot_states(slots_of(goal), [plan.end_s])[0, [2, 0, 1], :3]
        # What is left is the curvature of the orbit, which the closed loop takes out.
        assert coast_and_burn(scenario, plan)[-1, 1:] == pytest.approx(slots, abs=0.25)


@pytest.mark.parametrize("orbits", [0.5, 1, 1.4067, 1.5, 2])
def test_lambert_steps_aside_from_a_singular_time(orbits):
    duration_s = 60 * round(orbits * 2 * np.pi / N / 60)
    wish = {"formation": CIRCLE | {"per_ring": 1}, "method": "lambert", "duration_s": duration_s}
    proposal = planned(kept(pearls(300), {"keep_out_m": 0}), **wish)
    assert duration_s - 900 <= 60 * proposal.flown.steps < duration_s
    assert proposal.dv_m_s[0] < 2


def test_lambert_keeps_a_singular_time_that_can_reach_the_slot():
    """Phasing along the track in one orbit: two burns of n·Δy/6π."""
    proposal = planned(kept(pearls(100)), formation=pearls(300), method="lambert", duration_s=5820)
    assert proposal.flown.steps == 97
    assert proposal.dv_m_s[0] == pytest.approx(2 * N * 200 / (6 * np.pi), rel=0.05)


@pytest.mark.parametrize(
    ("formation", "slots", "duration_s"),
    [
        (pearls(-40, 40), [2, 1], 900),
        (pearls(60, 100), [2, 1], 1200),
        (pearls(-60, -30, 30, 60), [4, 3, 2, 1], 1500),
    ],
)
def test_a_swap_whose_direct_paths_collide_is_routed_around(formation, slots, duration_s):
    wish = {"slots": slots, "duration_s": duration_s}
    heedless, scenario = (kept(formation, {"keep_out_m": limit}) for limit in (0, 25))
    direct, around = planned(heedless, **wish), planned(scenario, **wish)
    assert closest(coast_and_burn(heedless, direct.flown)) < 25
    assert closest(coast_and_burn(scenario, around.flown)) > 25
    with pytest.raises(NoPlan, match="keep-out distance is 25 m"):
        planned(scenario, method="lambert", **wish)


@pytest.mark.parametrize("method", ["lp", "lambert"])
@pytest.mark.parametrize(
    ("keeping", "wish", "reason"),
    [
        ({}, {"formation": CIRCLE, "duration_s": 300}, "too weak to make this move in 300 s"),
        ({"fuel_m_s": [1, 0.05, 1]}, {"formation": CIRCLE}, "satellite 2 needs .* fuel for 0.050"),
        ({}, {"formation": pearls(50, 55, 90)}, "new formation, .* come within 5.0 m"),
        ({}, {"formation": pearls(50, 90, 11_000)}, "new formation, .* gets 11 km"),
    ],
)
def test_a_move_that_cannot_be_made_is_refused_with_the_reason(keeping, wish, reason, method):
    with pytest.raises(NoPlan, match=reason):
        planned(kept(STRING, keeping), method=method, **wish)


def test_the_satellite_short_of_fuel_gets_the_cheap_slot():
    scenario = kept(pearls(100, 200), {"fuel_m_s": [0.5, 5]})
    wish = {"formation": pearls(400, 130), "duration_s": 5820}
    assert planned(scenario, assign="even-fuel", **wish).slots == [2, 1]
    scenario = kept(pearls(100, 200), {"fuel_m_s": [5, 0.5]})
    assert planned(scenario, assign="even-fuel", **wish).slots == [1, 2]


@given(arrays(float, (4, 4), elements=st.floats(0, 1)), arrays(float, 4, elements=st.floats(0, 2)))
def test_assignments_match_a_search_of_every_permutation(costs, fuel):
    def spent(choice):
        return costs[range(4), choice]

    choices = list(itertools.permutations(range(4)))
    assert spent(least_fuel(costs)).sum() == pytest.approx(min(spent(c).sum() for c in choices))
    assert min(fuel - spent(even_fuel(costs, fuel))) == max(min(fuel - spent(c)) for c in choices)


@given(st.randoms())
def test_a_plan_survives_its_parts_coming_in_any_order_and_twice(random):
    leg = struct.pack(SLOT, 1, 2, 3, 4, 5) * 2 + struct.pack(">HH3f", 1, 7, 0.5, 0, 0)
    plan = read_plan(struct.pack(">BBIH", 1, 0, 1000, 9) + leg * 8, 8)
    order = random.sample(range(plan.part_count()), plan.part_count())
    assembly = Assembly()
    for index in order[1:] * 2:
        assert not assembly.add(plan.id, index, plan.part_count(), plan.part(index))
    whole = assembly.add(plan.id, order[0], plan.part_count(), plan.part(order[0]))
    assert crc32(whole) == plan.id
    assert (plan.end_s, plan.legs[7].step_of(0), plan.legs[7].dv_of(0)) == (1540, 7, (0.5, 0, 0))
    with pytest.raises(ValueError, match="plan"):
        read_plan(whole[: random.randrange(len(whole))], 8)


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({}, r"command\[0\].formation: is required"),
        ({"slots": [1, 1, 2]}, "its own slot, from 1 to 3"),
        ({"slots": [1, 3, 2], "assign": "even-fuel"}, "either slots or assign"),
        ({"slots": [1, 3, 2], "sat": 1}, "must be 0"),
        ({"slots": [1, 3, 2], "duration_s": 60}, "at least 120"),
        ({"formation": pearls(50, 100)}, "2 slots for 3 followers"),
        ({"formation": {"radius": [50]}}, "did you mean radius_m"),
        ({"formation": {"radius_m": [1e8], "per_ring": 3}}, "too wide"),
    ],
)
def test_a_bad_command_is_refused_with_the_scenario(keys, complaint):
    with pytest.raises(InputError, match=complaint):
        kept(command=[move(**keys)])
