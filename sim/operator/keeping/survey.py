"""What the ground can tell of a close formation from its telemetry."""

import struct
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from flight.wire import packets
from flight.wire.definition import Packet
from flight.wire.dictionary import BURN, KEEPING, SLOT
from sim.arrays import Array

_HEARD: dict[int, Packet] = {packet.apid: packet for packet in (KEEPING, SLOT, BURN)}


class Burn(NamedTuple):
    sat: int
    start_s: int
    duration_s: int
    dv_m_s: tuple[float, ...]


class Move(NamedTuple):
    """The plan in force. The formation that a run starts with is a move of no length."""

    plan: int
    start_s: int
    end_s: int
    slots: Array
    burns: list[Burn]

    def cuts_short(self, earlier: "Move") -> bool:
        """Whether it is what an abort made of that one."""
        return self.start_s < earlier.end_s


class Survey:
    def __init__(self, followers: int) -> None:
        self._followers = followers
        self._slots: defaultdict[int, dict[int, list[float]]] = defaultdict(dict)
        self._burns: defaultdict[int, dict[tuple[int, int], Burn]] = defaultdict(dict)
        self.move: Move | None = None  # until satellite 0 has told of every slot
        self.fuel_left_m_s: dict[int, float] = {}

    def hear(self, frame: bytes) -> None:
        packet = _HEARD.get(packets.apid_of(frame))
        if packet is None or len(body := packets.body_of(frame)) != struct.calcsize(packet.layout):
            return
        values = struct.unpack(packet.layout, body)
        if packet is KEEPING:
            self.fuel_left_m_s[packets.sat_of(frame)] = values[-1]
        elif packet is BURN:
            plan, sat, start_s, duration_s = values[:4]
            self._burns[plan][sat, start_s] = Burn(sat, start_s, duration_s, values[4:])
        elif self.move is None or values[0] != self.move.plan:
            plan, sat, start_s, end_s, *slot = values
            self._slots[plan][sat] = slot
            if self._slots[plan].keys() == set(range(1, self._followers + 1)):
                slots = np.array([slot for _, slot in sorted(self._slots.pop(plan).items())])
                burns = list(self._burns.pop(plan, {}).values())
                self.move = Move(plan, start_s, end_s, slots, burns)
