"""Where each satellite should be: in its slot, or on the way that the planned burns give."""

import numpy as np

from sim.arrays import Array, Mask
from sim.formation.linear import LinearMotion
from sim.formation.spacing import with_leader
from sim.operator.keeping.survey import Move


class Reference:
    """Knows one move at a time: ask for all earlier seconds before giving it the next."""

    def __init__(self, motion: LinearMotion, slots: Array) -> None:
        self._motion = motion
        self._before = slots
        self._way = np.empty((0, len(slots), 3))
        self.move = Move(0, 0, 0, slots, [])

    def follow(self, move: Move) -> None:
        if not move.cuts_short(self.move):
            self._before = self.move.slots
        self.move = move
        motion, seconds = self._motion, move.end_s - move.start_s
        thrust = np.zeros((seconds + 1, len(move.slots), 3))  # over the second before each time
        for sat, start_s, duration_s, dv_m_s in move.burns:
            first = start_s - move.start_s + 1
            thrust[first : first + duration_s, sat - 1] = np.divide(dv_m_s, duration_s)
        changes = thrust @ motion.burn_effects(move.start_s - 1, 1, seconds + 1).mT
        origin = motion.slot_states(self._before, [move.start_s - 1])
        transitions = motion.transitions(move.start_s - 1, move.start_s + np.arange(seconds + 1))
        self._way = (origin + changes.cumsum(axis=0)) @ transitions[:, :3].mT

    def is_moving(self, t_s: Array) -> Mask:
        return np.asarray((self.move.start_s <= t_s) & (t_s < self.move.end_s))

    def places(self, t_s: Array) -> Array:
        """(times, satellites, 3), at whole seconds."""
        move, moving = self.move, self.is_moving(t_s)
        places = self._motion.slot_states(move.slots, t_s)[..., :3]
        if (waiting := t_s < move.start_s).any():
            places[waiting] = self._motion.slot_states(self._before, t_s[waiting])[..., :3]
        places[moving] = self._way[t_s[moving].astype(int) - move.start_s]
        return with_leader(places)
