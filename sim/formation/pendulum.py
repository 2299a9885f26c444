"""Copies of the leader's orbit, each shifted in time and turned about the true pole.

Earth's bulge is the same all round that pole, so it turns every copy alike.
"""

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Array
from sim.astro.elements import from_state, mean_motion, propagate_each, to_state
from sim.astro.mean import fly_under_j2, j2_rates, mean_semi_major_axis
from sim.astro.vectors import turned
from sim.tables.formation import Pendulum
from sim.tables.model import Scenario


def true_pole(scenario: Scenario) -> Array:
    """Earth's axis at the epoch, in GCRF."""
    return scenario.ephemeris.itrf_to_gcrf(np.zeros(1))[0, :, 2]


def pendulum_states(scenario: Scenario, formation: Pendulum, under_j2: bool = False) -> Array:
    """(satellites, 6) in GCRF at the epoch."""
    leader = to_state(scenario.leader.elements)
    node, along_m = np.radians(formation.delta_raan_deg), 1e3 * np.array(formation.along_track_km)
    return np.vstack([leader, copies(leader, true_pole(scenario), node, along_m, under_j2)])


def copies(
    leader: Array, pole: Array, node_rad: ArrayLike, along_m: ArrayLike, under_j2: bool = False
) -> Array:
    """(followers, 6). Each passes `along_m` ahead of the leader where their planes cross."""
    node, along_m = np.broadcast_arrays(node_rad, along_m)
    a_m, e, *_ = from_state(leader)
    normal = np.cross(leader[:3], leader[3:])
    inclination = np.arccos(np.clip(normal @ pole / np.linalg.norm(normal), -1, 1))
    lead = along_m / a_m + lead_at_node(inclination, node)
    if not under_j2:
        return turned(propagate_each(leader, lead / mean_motion(a_m)), pole, node)
    node_rate, _, rate = j2_rates(mean_semi_major_axis(leader, pole), e, inclination)
    shifted = fly_under_j2(np.tile(leader, (len(lead), 1)), pole, lead / rate)
    return turned(shifted, pole, node - node_rate * lead / rate)


def lead_at_node(inclination_rad: ArrayLike, node_rad: Array) -> Array:
    """The lead in argument of latitude at which a turned copy would meet the leader."""
    return np.asarray(-2 * np.arctan(np.cos(inclination_rad) * np.tan(node_rad / 2)))
