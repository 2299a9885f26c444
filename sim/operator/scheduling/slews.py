"""How long a slew takes, by the flight code's own limits."""

import math

import numpy as np

from flight.control.attitude import BRAKING_SHARE, SLEW_MOMENTUM_SHARE
from sim.tables.vehicle import Vehicle
from sim.tables.wheels import Wheels

_SETTLING_S = 45.0  # and for a tracker to find its stars again
_USABLE_TORQUE = 0.9


def wheel_reach(wheels: Wheels) -> float:
    """What they can give in their weakest direction, as a share of one wheel's."""
    return float(1 / np.linalg.norm(np.linalg.pinv(np.transpose(wheels.directions)), axis=1).max())


def lead_s(vehicle: Vehicle, keep_out_deg: float) -> int:
    """How long before an activity it begins to turn: for half a turn, and a way round the Sun."""
    wheels, flight = vehicle.wheels, vehicle.flight
    reach = wheel_reach(wheels)
    heaviest = 1.05 * np.linalg.eigvalsh(vehicle.spacecraft.inertia_matrix).max()
    momentum = reach * wheels.momentum_per_rpm * flight.max_wheel_rpm
    rate = min(math.radians(flight.slew_rate_deg_s), SLEW_MOMENTUM_SHARE * momentum / heaviest)
    braking = BRAKING_SHARE * _USABLE_TORQUE * reach * 1e-3 * wheels.torque_limit_mnm / heaviest
    angle = math.radians(180 + min(180, 2 * keep_out_deg))
    return math.ceil(
        float(angle / rate + rate / braking) + _SETTLING_S + 10 / flight.bandwidth_rad_s
    )
