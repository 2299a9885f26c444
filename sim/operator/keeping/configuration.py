"""What the ground works out for each satellite's formation keeping."""

import math
import struct
from typing import Any

import numpy as np
from scipy.linalg import solve_discrete_are

from flight.keeping.plan import SLOT, STEP_S, Leg, Plan
from sim.arrays import Array
from sim.astro.timescales import gps_ms
from sim.formation.linear import LinearMotion, slots_of
from sim.formation.spacing import orbit_of_places, too_close
from sim.operator.drag import mean_drags_m_s2
from sim.scenario import Scenario

PLANNED_SHARE = 0.8  # of the thrust; the rest is left for feedback

# (seconds between impulses, time constant)
_LOOPS = {"holding": (30, 110.0), "burning": (10, 32.0), "arriving": (5, 14.0)}

_LEAST_FIX_M = 0.002  # keeps the filter alive when it is told that its sensor is perfect
_VELOCITY_WALK = 3e-7  # m/s per √s
_PUSH_WALK = 2e-9  # m/s² per √s
_PUSH_M_S2 = 1e-6
_DRAG_WALK = 0.003  # of unequal drag, per √s: the air thickens and thins round the orbit
_BURN_CAUTION = 2.0  # the filter should also keep up with a burn that is off by 2σ

_SLACK_M = 6.0  # along the track, for an orbit's drift after a burn that was a little off
_MOST_SLACK_M = 50.0
_ASTRAY_M, _ASTRAY_FIXES = 0.3, 15  # off its path by the greater of these, a satellite is watched
_BURDEN_M_S = 0.005  # so much more fuel used gives e times the weight in the origin
_SIDESTEPS = 2.5  # the horizon, in the times that a step of the keep-out distance takes
_SHORTEST_HORIZON_S = 200.0

Spec = dict[str, Any]


def keeping_configurations(scenario: Scenario) -> list[Spec]:
    keeping, motion = scenario.keeping, LinearMotion(scenario)
    slots = [pack_slot(slot) for slot in slots_of(scenario)]
    drags = mean_drags_m_s2(scenario)
    shared = {
        "epoch_ms": gps_ms(scenario.epoch),
        "period_us": round(1e6 * motion.period_s),
        "e": motion.e,
        "mean_anomaly": motion.mean_anomaly,
        "plan": Plan(0, 0, [Leg(slot, slot, b"") for slot in slots]).data,
    }
    specs = [shared.copy() for _ in range(scenario.satellite_count)]
    drift_m = 1.5 * float(np.ptp(drags)) * motion.period_s**2
    specs[0] |= {
        "keep_out_m": keeping.keep_out_m,
        "step_dv_m_s": step_dv_m_s(scenario),
        "slack_m": min(_SLACK_M + drift_m, _MOST_SLACK_M),
    }
    gains = {name: regulator(*loop) for name, loop in _LOOPS.items()}
    dodging = _dodging(scenario, motion, drags) if keeping.avoid else {}
    for sat in range(0 if keeping.has_peers else 1, len(specs)):
        role = _peer(scenario, sat, drags) if keeping.has_peers else _follower(scenario, sat)
        specs[sat] |= gains | _keeper(scenario, sat) | role | dodging
    return specs


def bases_of(scenario: Scenario, sat: int) -> list[int]:
    """Those that its receiver tries, in order: its chain, and for a peer then all the others."""
    chain = scenario.keeping.chain(sat)
    others = _by_seniority(scenario) if scenario.keeping.has_peers else []
    return chain + [other for other in others if other not in (sat, *chain)]


def _by_seniority(scenario: Scenario) -> list[int]:
    """Nobody is senior to a satellite that it follows."""
    return sorted(range(scenario.satellite_count), key=lambda k: len(scenario.keeping.chain(k)))


def _keeper(scenario: Scenario, sat: int) -> Spec:
    keeping = scenario.keeping
    return {
        "least_pulse_us": scenario.keeping.least_pulse_us,
        "thrust_error": _BURN_CAUTION * keeping.thrust_error,
        "velocity_walk": _VELOCITY_WALK,
        "push_walk": _PUSH_WALK,
        "push_m_s2": _PUSH_M_S2,
        "fuel_m_s": keeping.tanks(scenario.satellite_count)[sat],
        "acceleration_m_s2": acceleration_m_s2(scenario, sat),
        "fix_m": max(scenario.vehicle(sat).sensors.differential_m, _LEAST_FIX_M),
        "bases": bases_of(scenario, sat),
    }


def _follower(scenario: Scenario, sat: int) -> Spec:
    followed = scenario.keeping.followed(scenario.satellite_count - 1)
    return {"follows": followed[sat - 1], "is_followed": sat in followed}


def _peer(scenario: Scenario, sat: int, drags: Array) -> Spec:
    worst_fix_m = max(vehicle.sensors.differential_m for vehicle in scenario.vehicles)
    spec: Spec = {
        "seniors": _by_seniority(scenario).index(sat),
        "astray_m": max(_ASTRAY_M, _ASTRAY_FIXES * worst_fix_m),
        "most_drag_m_s2": float(drags.max()),
    }
    if scenario.keeping.is_virtual:  # a small tank counts for more, so that all run dry together
        tanks = scenario.keeping.tanks(scenario.satellite_count)
        spec["burden"] = max(tanks) / (tanks[sat] * _BURDEN_M_S) if tanks[sat] else 0.0
        spec["push_m_s2"] = max(_PUSH_M_S2, unequal := float(np.ptp(drags)))
        spec["push_walk"] = max(_PUSH_WALK, _DRAG_WALK * unequal)
    return spec


def _dodging(scenario: Scenario, motion: LinearMotion, drags: Array) -> Spec:
    keep_out_m = scenario.keeping.keep_out_m
    weakest = min(acceleration_m_s2(scenario, sat) for sat in range(scenario.satellite_count))
    sidestep_s = math.sqrt(2 * keep_out_m / weakest)
    return {
        "keep_out_m": keep_out_m,
        "horizon_s": min(max(_SIDESTEPS * sidestep_s, _SHORTEST_HORIZON_S), motion.period_s / 6),
        "drags_m_s2": drags.tolist(),
        "is_crowded": bool(too_close(scenario, orbit_of_places(motion, slots_of(scenario)))),
    }


def regulator(period_s: int, time_constant_s: float) -> list[float]:
    """The period, and the LQR gains on position and velocity for an impulse in each period."""
    coast = np.array([[1.0, period_s], [0.0, 1.0]])
    kick = coast[:, 1:]
    weights = np.diag([(period_s / time_constant_s**2) ** 2, 0.0])
    cost = solve_discrete_are(coast, kick, weights, np.eye(1))
    gains = kick.T @ cost @ coast / (1 + kick.T @ cost @ kick)
    return [period_s, *gains[0].tolist()]


def pack_slot(slot: Array) -> bytes:
    return struct.pack(SLOT, *slot)


def acceleration_m_s2(scenario: Scenario, sat: int) -> float:
    return scenario.keeping.acceleration_m_s2(scenario.vehicle(sat).spacecraft)


def step_dv_m_s(scenario: Scenario) -> float:
    """The most that a plan may ask in a step, summed over the axes: so any attitude can give it."""
    followers = range(1, scenario.satellite_count)
    weakest = min(acceleration_m_s2(scenario, sat) for sat in followers or [0])
    return PLANNED_SHARE * STEP_S * weakest
