"""What may be asked of a satellite at each moment, given the faults and commands."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from flight.maths.vector import is_along
from sim.scenario import Scenario
from sim.tables.dispersion import Limits
from sim.tables.fault import Fault
from sim.tables.mounting import LEAST_SPAN

AFTERMATH_S = 30.0  # an outage's limit lasts this much longer, for the first fixes to be taken in
LONGEST_COAST_S = 1800.0  # without a fix for longer than this, a satellite may give up

_SHARED = {"gnss-outage", "link-outage", "reboot", "satellite-lost"}

Interval = tuple[float, float]


class Phase(IntEnum):
    """Where two overlap, the later in this list applies."""

    QUIET = 0
    OUTAGE = 1
    HOLDOVER = 2  # the leader is lost
    UNJUDGED = 3


@dataclass(frozen=True)
class Span:
    start_s: float
    end_s: float
    phase: Phase


@dataclass(frozen=True)
class Upset:
    """From `start_s` it may point anywhere. It must be back by `allowed_s` after `cleared_s`."""

    start_s: float
    cleared_s: float
    allowed_s: float
    is_tumble: bool = False


def spans(scenario: Scenario, limits: Limits, sat: int) -> list[Span]:
    found = [Span(0.0, scenario.settle_s, Phase.UNJUDGED)]
    for fault in _felt_by(scenario, sat):
        end_s = _end_s(fault) + AFTERMATH_S
        if fault.kind == "satellite-lost" and fault.sat != sat:
            found.append(Span(fault.at_s, end_s, Phase.HOLDOVER))
            if scenario.target.kind == "leader-nadir":  # nobody can know for ever where that is
                found.append(Span(fault.at_s + limits.holdover_s + 1, end_s, Phase.UNJUDGED))
        elif not _upsets(scenario, fault, sat):
            found.append(Span(fault.at_s, end_s, Phase.OUTAGE))
    return found


def upsets(scenario: Scenario, limits: Limits, sat: int) -> list[Upset]:
    """In the order that they start."""
    faults = _felt_by(scenario, sat)
    causes = [(fault.at_s, _end_s(fault)) for fault in faults if _upsets(scenario, fault, sat)]
    causes = sorted(causes + _ordered_away(scenario, sat))
    outages = [(fault.at_s, _end_s(fault)) for fault in faults if fault.kind.endswith("-outage")]
    obstacles = sorted(causes + outages)
    found = [Upset(start, _cleared_s(end, obstacles), limits.recovery_s) for start, end in causes]
    if scenario.initial.rate_deg_s > 0:
        found.insert(0, Upset(0.0, 0.0, limits.detumble_orbits * scenario.leader.period_s, True))
    return found


def causes_for_safe_mode(scenario: Scenario, limits: Limits, sat: int) -> list[Interval]:
    """When it may be in safe mode: while a cause lasts, and for as long as a recovery may take."""
    faults = _felt_by(scenario, sat)
    causes = [(fault.at_s, _end_s(fault)) for fault in faults if _upsets(scenario, fault, sat)]
    causes += [(0.0, 0.0), *_held_in(scenario, sat, {"safe", "detumble"})]  # the first is its boot
    has_tracker = bool(scenario.vehicle(sat).sensors.tracker_axes)
    needed = ("gnss-outage", "tracker-outage" if has_tracker else "magnetometer-outage")
    blind = [(f.at_s, _end_s(f)) for f in faults if f.sat == sat and f.kind in needed]
    blind = sorted((start, _cleared_s(end, sorted(blind))) for start, end in blind)
    causes += [(t_s, end) for start, end in blind if (t_s := start + LONGEST_COAST_S) < end]
    obstacles = sorted(causes + blind)
    return [(0.0, scenario.settle_s)] + [
        (start, _cleared_s(end + AFTERMATH_S, obstacles) + limits.recovery_s)
        for start, end in causes
    ]


def _ordered_away(scenario: Scenario, sat: int) -> list[Interval]:
    """When commands move the target, or hold the satellite in a mode that does not track it."""
    moves = [c.execute_at_s or c.at_s for c in scenario.command if c.do == "target"]
    return [(t_s, t_s) for t_s in moves] + _held_in(scenario, sat, {"safe", "detumble", "nadir"})


def _held_in(scenario: Scenario, sat: int, held: set[str]) -> list[Interval]:
    """From each order for one of those modes to the next order for another."""
    orders = [c for c in scenario.command if c.do == "mode" and c.sat == sat]
    modes = [(order.execute_at_s or order.at_s, order.mode) for order in orders]
    releases = [t_s for t_s, mode in modes if mode not in held]
    return [
        (t_s, min((later for later in releases if later >= t_s), default=math.inf))
        for t_s, mode in modes
        if mode in held
    ]


def _felt_by(scenario: Scenario, sat: int) -> list[Fault]:
    """Its own faults, and those of the leader that reach it through the beacons."""
    return [f for f in scenario.fault if f.sat == sat or (f.sat == 0 and f.kind in _SHARED)]


def _upsets(scenario: Scenario, fault: Fault, sat: int) -> bool:
    if fault.sat != sat:
        return False
    if fault.kind == "wheel-failed":
        return not _can_aim_despite(scenario, fault)
    return fault.kind in ("reboot", "wheel-silent", "satellite-lost")


def _can_aim_despite(scenario: Scenario, fault: Fault) -> bool:
    """Whether the wheels that are left turn the body about every axis across the payload's."""
    vehicle = scenario.vehicle(fault.sat)
    failed = {
        other.wheel_index
        for other in scenario.fault
        if (other.kind, other.sat) == (fault.kind, fault.sat)
        and other.at_s <= fault.at_s < _end_s(other)
    }
    axes = np.array(vehicle.wheels.directions)
    axes[list(failed)] = 0.0
    _, spans, directions = np.linalg.svd(axes)
    dead = directions[spans < LEAST_SPAN]
    return all(is_along(tuple(axis), vehicle.spacecraft.payload) for axis in dead.tolist())


def _end_s(fault: Fault) -> float:
    if fault.duration_s is None:
        return fault.at_s if fault.kind == "reboot" else math.inf
    return fault.at_s + fault.duration_s


def _cleared_s(cleared_s: float, obstacles: list[Interval]) -> float:
    """Recovery cannot start while another fault still denies a sensor, the link or a wheel."""
    for start_s, end_s in obstacles:
        if start_s <= cleared_s < end_s:
            cleared_s = end_s
    return cleared_s
