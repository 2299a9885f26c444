"""How far each element may stray before a follower spends anything on it.

The tolerance is shared out at every point of the orbit. First comes what no follower can mend: the
leader's own rise and fall. Then come the cheap elements, and the node, which is dear, has the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from flight.constants import EARTH_RADIUS
from sim.arrays import Array
from sim.astro.relative import lvlh_axes
from sim.astro.timescales import DAY_S
from sim.formation.sight import latitude_argument, view_zenith_deg
from sim.formation.tolerance import OVERSHOOT, SMALL_SHARE, room_left
from sim.operator.drag import mean_drags_m_s2
from sim.operator.maintenance.nominal import Nominal

_SIZES_M = np.geomspace(100, 400e3, 70)
_FROZEN_E = 1.17e-3  # −J3/2J2, times the Earth's radius over the orbit's, and the sine of i
_HELD_SHARE = 0.4  # for a swing or a tilt that is too large to be left alone
_SPARE_M = 2000.0  # of swing and tilt, which springs, burns and the Sun give to any follower
_KEEP_OUT_SHARE = 0.3  # of the room between two, that each may take


class Bands(NamedTuple):
    along_m: float
    node_m: float
    tilt_m: float
    swing_m: float


def bands_of(nominal: Nominal) -> list[Bands]:
    """One for each follower."""
    rise_m = _leader_rise_m(nominal)
    return [_bands(nominal, sat, rise_m) for sat in range(1, len(nominal.slots))]


def _leader_rise_m(nominal: Nominal) -> float:
    """At one latitude, in a year: its perigee circles the frozen one, and it sinks."""
    if nominal.scenario.plant != "perturbed":
        return 0.0
    leader = nominal.elements[0]
    frozen = _FROZEN_E * EARTH_RADIUS / leader.a * math.sin(leader.inclination)
    sinking_m = 2 * mean_drags_m_s2(nominal.scenario)[0] * 365 * DAY_S / nominal.mean_motion
    return float(2 * leader.a * math.hypot(leader.ex, leader.ey - frozen) + sinking_m)


def _bands(nominal: Nominal, sat: int, rise_m: float) -> Bands:
    slot, table, view = nominal.slots[sat], nominal.table, _View(nominal, sat)
    corridor_m = _KEEP_OUT_SHARE * (nominal.gaps_m[sat].min() - 1e3 * table.keep_out_km)
    corridor_m = max(float(corridor_m), _SIZES_M[0])
    room = room_left(table.tolerance_deg, view.change_deg("rise", rise_m))
    along_m = min(view.largest_m("along", SMALL_SHARE * room), corridor_m)

    def left_alone_or_held(element: str, natural_m: float) -> float:
        """The worst cases seldom meet, so only itself is set against the tolerance."""
        if natural_m <= view.largest_m(element, np.array(0.75 * table.tolerance_deg)):
            return max(natural_m + _SPARE_M, view.largest_m(element, SMALL_SHARE * room))
        return min(view.largest_m(element, _HELD_SHARE * room), corridor_m)

    # J2 turns the swing right round, and a tilt must go if the nodes are to stay together.
    swing_m = left_alone_or_held("swing", 2 * math.hypot(slot.swing_x, slot.swing_y))
    tilt_m = left_alone_or_held("tilt", abs(slot.tilt))
    taken = view.change_deg("along", OVERSHOOT * along_m)
    taken += view.change_deg("swing", min(swing_m, math.hypot(slot.swing_x, slot.swing_y)))
    node_m = view.largest_m("node", room_left(room, taken))
    return Bands(along_m, node_m, tilt_m, swing_m)


class _View:
    """What an error of each element does to one follower's view zenith, round the orbit."""

    def __init__(self, nominal: Nominal, sat: int) -> None:
        states, self._nominal = nominal.states[::15], nominal
        self._leader, self._own = states[:, 0, :3], states[:, sat, :3]
        up, ahead, across = np.moveaxis(lvlh_axes(states[:, sat]), -2, 0)
        phase = latitude_argument(states[:, sat], nominal.pole)[:, None]
        turns = phase + np.linspace(0, np.pi, 4, endpoint=False)[:, None, None]
        self._ways = {  # in which a metre of error can move it
            "rise": up[None],
            "along": ahead[None],
            "node": np.cos(phase) * across[None],
            "tilt": np.sin(phase) * across[None],
            "swing": 2 * np.sin(turns) * ahead - np.cos(turns) * up,
        }

    def change_deg(self, element: str, size_m: Array | float) -> Array:
        """(..., time): the worst of either sign."""
        ways = np.concatenate([self._ways[element], -self._ways[element]])
        moved = self._own + np.asarray(size_m)[..., None, None, None] * ways
        return np.asarray(np.abs(self._zenith_deg(moved) - self._zenith_deg(self._own)).max(-2))

    def largest_m(self, element: str, allowed_deg: Array) -> float:
        worst = (self.change_deg(element, _SIZES_M) / allowed_deg).max(axis=-1)
        return float(np.interp(1, np.maximum.accumulate(worst), _SIZES_M))

    def _zenith_deg(self, own: Array) -> Array:
        nominal = self._nominal
        return view_zenith_deg(own, self._leader, nominal.pole, nominal.scenario.flattening)
