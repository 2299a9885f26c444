"""A follower's side of a reconfiguration."""

import struct

from flight.comms.crosslink import Crosslink
from flight.compat import Final
from flight.keeping.plan import Assembly, Plan, read_plan
from flight.keeping.station import Station
from flight.wire import packets
from flight.wire.auth import SIGNATURE_SIZE
from flight.wire.dictionary import ANSWER, OFFER

_OFFER_SIZE: Final = struct.calcsize(OFFER.layout)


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
