"""From a wish for a new formation to the commands that carry its plan to satellite 0."""

import struct
from typing import NamedTuple

import numpy as np

from flight.compat import Message
from flight.keeping.lambert import Lambert
from flight.keeping.leader import LONGEST_WAIT_S, NOTICE_S, THOUGHTS_PER_SECOND
from flight.keeping.motion import Motion
from flight.keeping.plan import BURN, Leg, Plan
from flight.keeping.review import Review
from sim.arrays import Array
from sim.formation.linear import LinearMotion, slots_of
from sim.formation.spacing import orbit_of_places, out_of_range, too_close
from sim.operator.keeping.assignment import even_fuel, least_fuel
from sim.operator.keeping.configuration import pack_slot, step_dv_m_s
from sim.operator.keeping.survey import Survey
from sim.operator.keeping.transfer import NoPlan, Transfer
from sim.scenario import Scenario
from sim.tables.keeping import Reconfiguration

_USUAL_LEAD_S = 240
_LINK_S = 60  # allowed for the links, and for each part of a plan:
_PART_S = 6


class Proposal(NamedTuple):
    uplink: Plan  # for Lambert targeting, only a request
    flown: Plan  # what the leader will make of it
    slots: list[int]  # the one that each follower takes, from 1
    dv_m_s: list[float]
    lead_s: int  # needed from sending it to its start

    def messages(self) -> list[Message]:
        plan, count = self.uplink, self.uplink.part_count()
        common = {"do": "reconfigure", "plan": plan.id, "of": count}
        return [common | {"part": index, "data": plan.part(index)} for index in range(count)]


def propose(
    scenario: Scenario, wish: Reconfiguration, survey: Survey, now_s: float, start_s: float | None
) -> Proposal:
    """Raises `NoPlan` with the reason. With no `start_s`, the move starts as soon as it can.

    What the survey has not heard yet is taken to be as the scenario starts.
    """
    planner = _Planner(scenario, wish, survey)
    if survey.move is not None and survey.move.end_s > max(now_s, 0):
        raise NoPlan(f"another move is under way, until {survey.move.end_s} s")
    if start_s is not None and not now_s <= start_s < now_s + LONGEST_WAIT_S:
        raise NoPlan("a move must start within a day from now")
    lead_s = _USUAL_LEAD_S
    while True:
        proposal = planner.propose(round(now_s + lead_s if start_s is None else start_s))
        if proposal.uplink.start_s >= round(now_s + proposal.lead_s):
            return proposal
        if start_s is not None:
            raise NoPlan(
                f"sending and checking this plan takes {proposal.lead_s} s; start it later"
            )
        lead_s = proposal.lead_s + _LINK_S


class _Planner:
    def __init__(self, scenario: Scenario, wish: Reconfiguration, survey: Survey) -> None:
        self._wish = wish
        self._motion = motion = LinearMotion(scenario)
        self._onboard = Motion(round(1e6 * motion.period_s), motion.e, motion.mean_anomaly)
        self._scenario = scenario
        self._step_dv_m_s = step_dv_m_s(scenario)
        self._steps = wish.steps(motion.period_s)
        self._before = self._slots = (
            slots_of(scenario) if survey.move is None else survey.move.slots
        )
        if wish.formation is not None:
            self._slots = slots_of(scenario.model_copy(update={"formation": wish.formation}))
        full = scenario.keeping.tanks(scenario.satellite_count)[1:]
        self._fuel = np.array([survey.fuel_left_m_s.get(k + 1, one) for k, one in enumerate(full)])

    def propose(self, start_s: int) -> Proposal:
        scenario = self._scenario
        transfer = Transfer(self._motion, start_s, self._steps, self._step_dv_m_s)
        choice = self._assign(transfer, start_s)
        after = self._slots[choice]
        places = orbit_of_places(self._motion, after)
        if reason := too_close(scenario, places) or out_of_range(scenario, places):
            raise NoPlan(f"in the new formation, {reason}")
        burns = None
        if self._wish.method == "lp":
            burns = transfer.around(self._before, after, scenario.keeping.keep_out_m)
        try:  # as the leader will
            uplink = self._plan(start_s, self._before, after, burns)
            review = Review(self._onboard, uplink, self._step_dv_m_s, scenario.keeping.keep_out_m)
            thoughts = sum(1 for _ in review.run())
        except ValueError as error:
            raise NoPlan(str(error)) from None
        flown = review.plan
        if reason := out_of_range(scenario, transfer.fly(self._before, _burns_of(flown))[..., :3]):
            raise NoPlan(f"on the way, {reason}")
        dv_m_s = np.abs(_burns_of(flown)).sum(axis=(1, 2))
        for sat, (dv, fuel) in enumerate(zip(dv_m_s, self._fuel, strict=True), start=1):
            if dv > fuel:
                raise NoPlan(f"satellite {sat} needs {dv:.3f} m/s, and has fuel for {fuel:.3f}")
        thoughts += sum(leg.burn_count() for leg in flown.legs)  # each is reported
        lead_s = NOTICE_S + _LINK_S + _PART_S * flown.part_count() + thoughts // THOUGHTS_PER_SECOND
        return Proposal(uplink, flown, [slot + 1 for slot in choice], dv_m_s.tolist(), lead_s)

    def _assign(self, transfer: Transfer, start_s: int) -> list[int]:
        if self._wish.slots is not None:
            return [slot - 1 for slot in self._wish.slots]
        costs = np.array(
            [[self._cost(transfer, start_s, a, b) for b in self._slots] for a in self._before]
        )
        if self._wish.assign == "even-fuel":
            choice = even_fuel(costs, self._fuel)
        else:
            choice = least_fuel(np.where(costs <= self._fuel[:, None], costs, np.inf))
        return choice or list(range(len(costs)))  # any will do, to learn the reason

    def _cost(self, transfer: Transfer, start_s: int, before: Array, after: Array) -> float:
        try:
            if self._wish.method == "lp":
                return float(np.abs(transfer.direct(before[None], after[None])).sum())
            request = self._plan(start_s, before[None], after[None], None)
            lambert = Lambert(self._onboard, request, self._step_dv_m_s)
            list(lambert.solve())
        except ValueError:
            return np.inf
        return float(np.abs(_burns_of(lambert.plan)).sum())

    def _plan(self, start_s: int, before: Array, after: Array, burns: Array | None) -> Plan:
        legs = [
            Leg(
                pack_slot(before[k]),
                pack_slot(after[k]),
                b"" if burns is None else _packed(burns[k]),
            )
            for k in range(len(before))
        ]
        return Plan(start_s, self._steps, legs, is_request=burns is None)


def _packed(burns: Array) -> bytes:
    return b"".join(struct.pack(BURN, step, *dv) for step, dv in enumerate(burns) if dv.any())


def _burns_of(plan: Plan) -> Array:
    burns = np.zeros((len(plan.legs), plan.steps, 3))
    for follower, leg in enumerate(plan.legs):
        for index in range(leg.burn_count()):
            burns[follower, leg.step_of(index)] = leg.dv_of(index)
    return burns
