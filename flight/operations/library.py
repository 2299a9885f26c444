"""Takes the newest plan from the ground or a neighbour, stores it, and hands it on.

Each satellite says now and then which plan it holds, and whoever holds a newer one sends that. So
a plan crosses any number of hops, and reaches one that was off or out of range.
"""

import struct

from flight.comms.crosslink import ENVELOPE_SIZE, Crosslink
from flight.comms.downlink import Downlink
from flight.comms.store import Store
from flight.comms.uplink import Uplink
from flight.compat import Final
from flight.operations.plan import ACTIVITIES_PER_PART, ACTIVITY_SIZE, MAX_ACTIVITIES, is_sound
from flight.wire import packets
from flight.wire.auth import SIGNATURE_SIZE
from flight.wire.dictionary import PLAN_HELD, PLAN_PART

_PART_SIZE: Final = ACTIVITIES_PER_PART * ACTIVITY_SIZE
_MOST_PARTS: Final = -(-MAX_ACTIVITIES // ACTIVITIES_PER_PART)
_HEAD_SIZE: Final = 10
_HELD_SIZE: Final = ENVELOPE_SIZE + struct.calcsize(PLAN_HELD.layout)
_TELLING_PERIOD_S: Final = 20
_PARTS_PER_SECOND: Final = 2


def parts_of(plan_ms: int, plan: bytes) -> int:
    """An empty plan, which cancels all, still has one."""
    return max(1, -(-len(plan) // _PART_SIZE)) if plan_ms else 0


def part_of(plan_ms: int, plan: bytes, part: int) -> bytes:
    head = struct.pack(PLAN_PART.layout, plan_ms, part, parts_of(plan_ms, plan))
    return head + plan[part * _PART_SIZE : (part + 1) * _PART_SIZE]


class Library:
    def __init__(
        self, sat: int, store: Store, uplink: Uplink, link: Crosslink, downlink: Downlink
    ) -> None:
        self._store = store
        self._link = link
        self._downlink = downlink
        saved = store.state.get("plan", [0, b""])
        self.plan_ms: int = saved[0]
        self.plan: bytes = saved[1]
        self._coming_ms = 0
        self._coming: list[bytes | None] = []
        self._next_part = _MOST_PARTS  # to send
        self._second = sat  # so that they do not all speak at once
        uplink.readers[PLAN_PART.apid] = self._take_from_ground
        link.readers[PLAN_PART.apid] = self._take_from_neighbour
        link.readers[PLAN_HELD.apid] = self._take_news

    def speak(self) -> None:
        """Once a second."""
        self._second = (self._second + 1) % _TELLING_PERIOD_S
        if not self._second:
            self._link.send(PLAN_HELD, struct.pack(PLAN_HELD.layout, self.plan_ms))
        if self._next_part < _MOST_PARTS:
            for _ in range(_PARTS_PER_SECOND):
                if self._next_part < parts_of(self.plan_ms, self.plan):
                    self._link.send(PLAN_PART, part_of(self.plan_ms, self.plan, self._next_part))
                    self._next_part += 1
                else:
                    self._next_part = _MOST_PARTS

    def _take_news(self, frame: bytes) -> None:
        if len(frame) != _HELD_SIZE or self._next_part < _MOST_PARTS:
            return
        theirs_ms = struct.unpack_from(PLAN_HELD.layout, frame, packets.HEADER_SIZE)[0]
        if theirs_ms < self.plan_ms and self._link.is_genuine(frame, packets.time_of(frame)):
            self._next_part = 0

    def _take_from_ground(self, frame: bytes) -> None:
        if self._is_wanted(frame):
            self._take(frame)

    def _take_from_neighbour(self, frame: bytes) -> None:
        if self._is_wanted(frame) and self._link.is_genuine(frame, packets.time_of(frame)):
            self._take(frame)

    def _is_wanted(self, frame: bytes) -> bool:
        """A replay is not, and most copies end here, before the cost of a signature."""
        if len(packets.body_of(frame)) < _HEAD_SIZE + SIGNATURE_SIZE:
            return False
        plan_ms, part, parts = struct.unpack_from(PLAN_PART.layout, frame, packets.HEADER_SIZE)
        if plan_ms <= self.plan_ms or plan_ms < self._coming_ms or not part < parts <= _MOST_PARTS:
            return False
        return plan_ms > self._coming_ms or (
            parts == len(self._coming) and self._coming[part] is None
        )

    def _take(self, frame: bytes) -> None:
        body = packets.body_of(frame)[:-SIGNATURE_SIZE]
        plan_ms, part, parts = struct.unpack_from(PLAN_PART.layout, body)
        if not is_sound(body[_HEAD_SIZE:]):
            self._link.rejected += 1
            return
        if plan_ms > self._coming_ms:
            self._coming_ms, self._coming = plan_ms, [None] * parts
        self._coming[part] = body[_HEAD_SIZE:]
        if None not in self._coming:
            self._adopt(plan_ms, b"".join([one or b"" for one in self._coming]))

    def _adopt(self, plan_ms: int, plan: bytes) -> None:
        self.plan_ms, self.plan, self._coming, self._next_part = plan_ms, plan, [], 0
        self._store.state["plan"] = [plan_ms, plan]
        self._store.save()
        self._downlink.event("plan", {"plan_ms": plan_ms, "activities": len(plan) // ACTIVITY_SIZE})
