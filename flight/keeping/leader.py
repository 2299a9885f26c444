"""Satellite 0's side of a reconfiguration. Its own slot is the origin, before and after.

It completes the ground's plan if need be, checks it, and offers it to the followers over and over.
Only when all are ready does it say go, and it repeats that until each has the plan in its store.
To abort a move, it spreads a shorter plan in the same way, and waits for nobody.
"""

import struct

from flight.comms.crosslink import Crosslink
from flight.comms.downlink import Downlink
from flight.compat import Callable, Final, Iterator, Message
from flight.keeping.plan import SLOT as SLOT_LAYOUT
from flight.keeping.plan import STEP_S, Assembly, Plan, read_plan
from flight.keeping.station import Station
from flight.wire import fields, packets
from flight.wire.auth import SIGNATURE_SIZE
from flight.wire.dictionary import ANSWER, BURN, OFFER, SLOT

NOTICE_S: Final = 30  # the go is repeated for at least this long before the first burn
THOUGHTS_PER_SECOND: Final = 3
LONGEST_WAIT_S: Final = 86400
_ANSWER_SIZE: Final = struct.calcsize(ANSWER.layout)


class Leader:
    def __init__(self, station: Station, link: Crosslink, downlink: Downlink) -> None:
        self._station = station
        self._link = link
        self._downlink = downlink
        self._assembly = Assembly()
        self._work: Iterator[None] | None = None
        self._task = ""  # the command that the work is for
        self._offered = station.plan
        self._offers = 0
        self._heard_ms: dict[int, int] = {}
        self._ready: dict[int, bool] = {}
        # After a reboot, ask again who has the plan. The first one came with the configuration.
        self._missing = self._everyone() if station.plan.start_s else []
        link.readers[ANSWER.apid] = self._hear
        self.stages: list[tuple[int, Callable[[], None]]] = [(0, self._talk)]
        self.stages += [(cycle + 1, self._think) for cycle in range(THOUGHTS_PER_SECOND)]

    def _everyone(self) -> list[int]:
        return list(range(1, self._station.followers + 1))

    def take_part(self, command: Message) -> None:
        station, part, plan_id = self._station, command.get("data"), command.get("plan")
        if not (isinstance(part, bytes) and isinstance(plan_id, int)):
            raise ValueError("a part of a plan needs its data, and the plan's checksum")
        index, count = fields.number(command, "part", 0, 255), fields.number(command, "of", 1, 255)
        if not station.clock.is_set:
            raise ValueError("the clock is not set")
        if self._work is not None or station.second() < station.plan.end_s:
            raise ValueError("another move is under way")
        if self._missing:
            raise ValueError(f"satellite {self._missing[0]} has not confirmed the last move")
        data = self._assembly.add(plan_id, int(index), int(count), part)
        if data:
            plan = read_plan(data, station.followers)
            if not station.leads_on_to(plan):
                raise ValueError("the plan does not start from the present slots")
            if not (plan.steps and NOTICE_S < plan.start_s - station.second() < LONGEST_WAIT_S):
                raise ValueError(f"a move must start in {NOTICE_S} s to a day from now")
            self._task, self._work = "reconfigure", self._prepare(plan)

    def abort(self, command: Message) -> None:
        station = self._station
        if not station.clock.is_set:
            raise ValueError("the clock is not set")
        if station.second() < station.plan.end_s:
            self._task, self._work = "abort", self._stop()
        elif self._work is not None:  # nobody has been told to go
            self._work, self._offered = None, station.plan
            self._downlink.event("abort", {"status": "withdrawn"})
        else:
            raise ValueError("no move is under way")

    def _think(self) -> None:
        work, self._work = self._work, None  # whatever it raises ends it
        if work is not None:
            try:
                next(work)
                self._work = work
            except StopIteration:
                pass
            except ValueError as error:
                self._offered = self._station.plan
                news: Message = {"status": "refused", "reason": str(error)[:160]}
                self._downlink.event(self._task, news)

    def _prepare(self, draft: Plan) -> Iterator[None]:
        from flight.keeping.review import Review  # late, as is Abort, to spare the heap

        station, spec = self._station, self._station.spec
        review = Review(station.motion, draft, spec["step_dv_m_s"], spec["keep_out_m"])
        last_s = draft.start_s - NOTICE_S
        for _ in review.run():
            if station.second() > last_s:
                raise ValueError("there was no time to check the plan before its start")
            yield
        plan = review.plan
        yield from self._report_burns(plan)
        self._offered, self._ready = plan, {}
        while station.second() > last_s or self._unready():
            if station.second() > last_s:
                raise ValueError(self._why_not())
            yield
        yield from self._go(plan)

    def _stop(self) -> Iterator[None]:
        from flight.keeping.abort import Abort

        yield
        abort = Abort(self._station)
        yield from abort.find()
        yield from self._report_burns(abort.plan)
        yield from self._go(abort.plan)

    def _go(self, plan: Plan) -> Iterator[None]:
        self._station.adopt(plan)
        self._offered, self._missing = plan, self._everyone()
        news: Message = {"status": "going", "start_s": plan.start_s, "end_s": plan.end_s}
        self._downlink.event(self._task, news)
        for sat in self._everyone():
            yield
            self._send_slot(sat)

    def _report_burns(self, plan: Plan) -> Iterator[None]:
        for index, leg in enumerate(plan.legs):
            for burn in range(leg.burn_count()):
                x, y, z = leg.dv_of(burn)
                start_s = plan.start_s + leg.step_of(burn) * STEP_S
                body = struct.pack(BURN.layout, plan.id, index + 1, start_s, STEP_S, x, y, z)
                self._downlink.send(BURN, body)
                yield

    def _why_not(self) -> str:
        unready = self._unready()
        if not unready:
            return "the followers answered too late"
        fault = "is not on station" if unready[0] in self._ready else "did not answer"
        return f"satellite {unready[0]} {fault}"

    def _unready(self) -> list[int]:
        return [sat for sat in self._everyone() if not self._ready.get(sat)]

    def _talk(self) -> None:
        station, plan = self._station, self._offered
        go = plan is station.plan
        if self._missing or not go:
            count = plan.part_count()
            self._offers = index = (self._offers + 1) % count
            header = struct.pack(OFFER.layout, plan.id, int(go), index, count)
            self._link.send(OFFER, header + plan.part(index))
        self._send_slot(station.second() % station.followers + 1)

    def _send_slot(self, sat: int) -> None:
        plan = self._station.plan
        a, b, c, d, e = struct.unpack(SLOT_LAYOUT, plan.legs[sat - 1].after)
        body = struct.pack(SLOT.layout, plan.id, sat, plan.start_s, plan.end_s, a, b, c, d, e)
        self._downlink.send(SLOT, body)

    def _hear(self, frame: bytes) -> None:
        sat, time_ms = packets.sat_of(frame), packets.time_of(frame)
        body = packets.body_of(frame)[:-SIGNATURE_SIZE]
        is_new = len(body) == _ANSWER_SIZE and time_ms > self._heard_ms.get(sat, 0)
        if is_new and self._link.is_genuine(frame, time_ms):
            self._heard_ms[sat] = time_ms
            plan_id, is_ready, has_it = struct.unpack(ANSWER.layout, body)
            if plan_id == self._offered.id:
                self._ready[sat] = bool(is_ready)
                if has_it and sat in self._missing:
                    self._missing.remove(sat)
