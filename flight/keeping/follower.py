"""Keeps a place from one other satellite: the nearest living one up its chain."""

import struct

from flight.comms.crosslink import Crosslink
from flight.comms.downlink import Downlink
from flight.compat import Final, Vec3
from flight.drivers.readings import Readings
from flight.drivers.sensors.differential import Driver
from flight.keeping.control import Controller
from flight.keeping.frame import Frame
from flight.keeping.keeper import Engine, Keeper
from flight.keeping.listener import PlanListener
from flight.keeping.navigation import RelativeFilter
from flight.keeping.station import Station
from flight.maths.vector import ZERO, add, sub
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit
from flight.wire import packets
from flight.wire.auth import SIGNATURE_SIZE
from flight.wire.dictionary import THRUST

_THRUST_SIZE: Final = struct.calcsize(THRUST.layout)
_ORPHANED_S: Final = 30  # longer than a reboot, since a new base starts the filter again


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

    def listen_to(self, sat: int) -> None:
        self._follows, self._heard_boots = sat, -1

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


class Follower(Keeper):
    def __init__(
        self,
        station: Station,
        estimate: RelativeFilter,
        receiver: Driver,
        readings: Readings,
        reference: Orbit,
        earth: Earth,
        engine: Engine,
        news: ThrustNews,
        listener: PlanListener,
        downlink: Downlink,
    ) -> None:
        follows: int = station.spec["follows"]
        super().__init__(station, estimate, follows, engine, listener, downlink)
        self._receiver = receiver
        self._readings = readings
        self._reference = reference
        self._earth = earth
        self._news = news
        self._chain: list[int] = station.spec.get("bases", [follows])
        self._strangers = 0  # fixes in a row from another base

    def _take_fixes(self) -> None:
        fix, base = self._receiver.fix, self._receiver.base
        if not (fix.is_new and base in self._chain):
            return
        fix.is_new = False
        self._strangers = 0 if base == self._follows else self._strangers + 1
        if self._strangers >= _ORPHANED_S:
            self._follow(base)
        if base == self._follows:
            baseline = self._earth.to_gcrf(fix.time_ms, fix.position, ZERO)[0]
            if not self._estimate.take_fix(fix.time_ms, baseline):
                self._readings.rejected += 1

    def _follow(self, base: int) -> None:
        self._follows = base
        self._estimate.forget()
        self._news.listen_to(base)
        self._controller = Controller(self._station, base, self._estimate)
        self._downlink.event("follows", {"follows": base})

    def _find_frame(self, time_ms: int) -> Frame | None:
        return Frame(self._reference, time_ms, self._earth) if self._reference.known else None

    def _thrust(self, second: int) -> Vec3:
        dv = self._pay(second, self._owed)
        self._news.tell(second, dv)
        return dv
