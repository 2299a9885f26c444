"""What the ground works out for each satellite's formation keeping."""

import struct
from typing import Any

import numpy as np
from scipy.linalg import solve_discrete_are

from flight.keeping.plan import SLOT, STEP_S, Leg, Plan
from sim.arrays import Array
from sim.astro.timescales import gps_ms
from sim.formation.linear import LinearMotion, slots_of
from sim.scenario import Scenario

PLANNED_SHARE = 0.8  # of the thrust; the rest is left for feedback

# (seconds between impulses, time constant)
_LOOPS = {"holding": (30, 110.0), "burning": (10, 32.0), "arriving": (5, 14.0)}

_LEAST_FIX_M = 0.002  # keeps the filter alive when it is told that its sensor is perfect
_VELOCITY_WALK = 3e-7  # m/s per √s
_PUSH_WALK = 2e-9  # m/s² per √s
_PUSH_M_S2 = 1e-6
_BURN_CAUTION = 2.0  # the filter should also keep up with a burn that is off by 2σ


def keeping_configurations(scenario: Scenario) -> list[dict[str, Any]]:
    keeping, motion = scenario.keeping, LinearMotion(scenario)
    slots = [pack_slot(slot) for slot in slots_of(scenario)]
    shared = {
        "epoch_ms": gps_ms(scenario.epoch),
        "period_us": round(1e6 * motion.period_s),
        "e": motion.e,
        "mean_anomaly": motion.mean_anomaly,
        "plan": Plan(0, 0, [Leg(slot, slot, b"") for slot in slots]).data,
    }
    leader: dict[str, Any] = {
        "keep_out_m": keeping.keep_out_m,
        "step_dv_m_s": step_dv_m_s(scenario),
    }
    follower: dict[str, Any] = {
        "least_pulse_us": least_pulse_us(scenario),
        "thrust_error": _BURN_CAUTION * keeping.thrust_error,
        "velocity_walk": _VELOCITY_WALK,
        "push_walk": _PUSH_WALK,
        "push_m_s2": _PUSH_M_S2,
        **{name: regulator(*loop) for name, loop in _LOOPS.items()},
    }
    followed, fuel = keeping.followed(len(slots)), keeping.fuel(len(slots))
    followers = [
        follower
        | {"follows": followed[k], "is_followed": k + 1 in followed, "fuel_m_s": fuel[k]}
        | {"acceleration_m_s2": acceleration_m_s2(scenario, k + 1)}
        | {"fix_m": max(vehicle.sensors.differential_m, _LEAST_FIX_M)}
        for k, vehicle in enumerate(scenario.vehicles[1:])
    ]
    return [shared | own for own in (leader, *followers)]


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
    return 1e-3 * scenario.keeping.thrust_mn / scenario.vehicle(sat).spacecraft.mass_kg


def least_pulse_us(scenario: Scenario) -> int:
    return max(1, round(1e6 * scenario.keeping.least_impulse_mns / scenario.keeping.thrust_mn))


def step_dv_m_s(scenario: Scenario) -> float:
    """The most that a plan may ask in a step, summed over the axes: so any attitude can give it."""
    followers = range(1, scenario.satellite_count)
    weakest = min(acceleration_m_s2(scenario, sat) for sat in followers or [0])
    return PLANNED_SHARE * STEP_S * weakest
