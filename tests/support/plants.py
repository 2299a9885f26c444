"""Plants built by hand, without a scenario."""

from datetime import UTC, datetime

import numpy as np

from flight.constants import EARTH_RADIUS
from sim.astro.elements import Elements, to_state
from sim.environment.ephemeris import Ephemeris
from sim.plants.box import Box
from sim.plants.plant import Craft
from sim.plants.sky import MovingSky

EPOCH = datetime(2027, 3, 20, 12, tzinfo=UTC)


def orbit(altitude_km=600.0, e=0.0, inclination_deg=97.8, anomaly_deg=0.0):
    angles = np.radians([inclination_deg, 110.0, 0.0, anomaly_deg])
    return to_state(Elements(EARTH_RADIUS + 1e3 * altitude_km, e, *angles))


def box(**changes):
    reference = {
        "mass_kg": 10.0,
        "inertia": ((0.08, 0.0, 0.0), (0.0, 0.13, 0.0), (0.0, 0.0, 0.15)),
        "size_m": (0.3, 0.2, 0.1),
        "centre_of_mass_m": (0.0, 0.0, 0.0),
        "residual_dipole_a_m2": (0.0, 0.0, 0.0),
        "drag_coefficient": 2.2,
        "specular": 0.2,
        "diffuse": 0.3,
    }
    return Box(**reference | changes)


def faceless():
    """A body that neither air nor light can push."""
    return box(size_m=(0.0, 0.0, 0.0))


def build(kind, states, *arguments, epoch=EPOCH):
    crafts = [Craft(tuple(s[:3]), tuple(s[3:])) for s in np.atleast_2d(states).tolist()]
    arguments = [[one] * len(crafts) if isinstance(one, Box) else one for one in arguments]
    return kind(crafts, MovingSky(Ephemeris(epoch)), *arguments)


def states_at(plant, t_s):
    while plant.t_s < t_s:
        plant.advance()
    return np.array([craft.position + craft.velocity for craft in plant.crafts])
