"""How a wide formation's tolerance of view zenith is shared out, at each place on the orbit.

Maintenance sets its bands by these shares, and the estimate of upkeep foresees them.
"""

import numpy as np

from sim.arrays import Array
from sim.tables.maintenance import Maintenance
from sim.tables.model import Scenario

LEAST_SHARE = 0.25  # of any room, that is left whatever took its turn before
SMALL_SHARE = 0.2  # of the room, for each of the elements that are cheap to hold
OVERSHOOT = 1.4  # of the along-track band, with the lumps' daily wobble


def tolerance_of(scenario: Scenario) -> float:
    return (scenario.maintenance or Maintenance()).tolerance_deg


def room_left(room_deg: Array | float, taken_deg: Array) -> Array:
    return np.asarray(np.maximum(room_deg - taken_deg, LEAST_SHARE * room_deg))
