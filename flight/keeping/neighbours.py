"""What a follower hears and says on the crosslink."""

import struct

from flight.comms.crosslink import Crosslink
from flight.compat import Final, Vec3
from flight.keeping.navigation import RelativeFilter
from flight.keeping.plan import Assembly, Plan, read_plan
from flight.keeping.station import Station
from flight.maths.vector import ZERO, add, sub
from flight.wire import packets
from flight.wire.auth import SIGNATURE_SIZE
from flight.wire.dictionary import ANSWER, OFFER, THRUST

_THRUST_SIZE: Final = struct.calcsize(THRUST.layout)
_OFFER_SIZE: Final = struct.calcsize(OFFER.layout)


class ThrustNews:
    """A satellite that is followed tells of its thrust, which its follower's filter cannot feel.

    It sends the running sum, so any one packet makes up for all that were lost.
    """

    def __init__(
        self, link: Crosslink, station: Station, estimate: RelativeFilter, boots: int
    ) -> None:
        self._link = link
        self._estimate = estimate
        self._boots = boots & 0xFFFF
        self._follows: int = station.spec["follows"]
        self._is_followed: bool = station.spec["is_followed"]
        self._sum = ZERO
        self._heard_sum = ZERO
        self._heard_boots = -1
        self._heard_ms = 0
        link.readers[THRUST.apid] = self._hear

    def tell(self, second: int, dv: Vec3) -> None:
        if self._is_followed and second > 0:
            self._sum = x, y, z = add(self._sum, dv)
            self._link.send(THRUST, struct.pack(THRUST.layout, self._boots, second, x, y, z))

    def _hear(self, frame: bytes) -> None:
        if packets.sat_of(frame) != self._follows:
            return
        time_ms, body = packets.time_of(frame), packets.body_of(frame)[:-SIGNATURE_SIZE]
        is_new = len(body) == _THRUST_SIZE and time_ms > self._heard_ms
        if is_new and self._link.is_genuine(frame, time_ms):
            boots, second, x, y, z = struct.unpack(THRUST.layout, body)
            total: Vec3 = (x, y, z)
            if boots == self._heard_boots and total != self._heard_sum:
                self._estimate.kick(second, sub(self._heard_sum, total))
            self._heard_sum, self._heard_boots, self._heard_ms = total, boots, time_ms


class PlanListener:
    """Gathers the plan that the leader offers, and flies it only when the leader says go."""

    def __init__(self, link: Crosslink, station: Station) -> None:
        self._link = link
        self._station = station
        self._assembly = Assembly()
        self._offered: Plan | None = None
        self._heard_ms = 0
        self.owes_answer = False
        link.readers[OFFER.apid] = self._hear

    def _hear(self, frame: bytes) -> None:
        time_ms, body = packets.time_of(frame), packets.body_of(frame)[:-SIGNATURE_SIZE]
        is_new = packets.sat_of(frame) == 0 and len(body) > _OFFER_SIZE and time_ms > self._heard_ms
        if not (is_new and self._link.is_genuine(frame, time_ms)):
            return
        self._heard_ms = time_ms
        plan_id, go, index, count = struct.unpack_from(OFFER.layout, body)
        station, plan = self._station, self._offered
        if plan_id == station.plan.id:
            plan = station.plan
        elif plan is None or plan.id != plan_id:
            data = self._assembly.add(plan_id, index, count, body[_OFFER_SIZE:])
            plan = read_plan(data, station.followers) if data else None
        self._offered, self.owes_answer = plan, True
        if go and plan is not None and plan is not station.plan:
            station.adopt(plan)

    def answer(self, is_on_station: bool) -> None:
        plan, station = self._offered, self._station
        if plan is not None:
            is_ready = is_on_station and station.leads_on_to(plan)
            body = struct.pack(ANSWER.layout, plan.id, int(is_ready), int(plan is station.plan))
            self._link.send(ANSWER, body)
        self.owes_answer = False
