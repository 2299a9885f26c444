"""Which follower takes which slot. `costs` is (followers, slots), and infinite for no way."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from sim.arrays import Array


def least_fuel(costs: Array) -> list[int] | None:
    """Each follower's slot, for the least total; None if some follower can have none."""
    try:
        return [int(slot) for slot in linear_sum_assignment(costs)[1]]
    except ValueError:
        return None


def even_fuel(costs: Array, fuel: Array) -> list[int] | None:
    """Leaves the emptiest tank as full as can be, and then spends the least."""
    left = fuel[:, None] - costs
    floors = np.unique(left[np.isfinite(left)])[::-1]
    choices = (least_fuel(np.where(left >= floor, costs, np.inf)) for floor in floors)
    return next((choice for choice in choices if choice is not None), None)
