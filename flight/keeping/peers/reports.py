"""What the satellites tell each other, once a second."""

import struct

from flight.comms.crosslink import ENVELOPE_SIZE, Crosslink
from flight.compat import Final, Vec3
from flight.keeping.gravity import tide
from flight.maths.vector import ZERO, add, add_scaled
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit
from flight.wire import packets
from flight.wire.dictionary import REPORT

NO_CLAIM: Final = -1.0
_BODY_SIZE: Final = struct.calcsize(REPORT.layout)
_SIZE: Final = ENVELOPE_SIZE + _BODY_SIZE
_BLANK: Final = bytes(packets.HEADER_SIZE + _BODY_SIZE)


class Report:
    """The fields of a `report` packet."""

    def __init__(self, frame: bytes = _BLANK) -> None:
        values = struct.unpack_from(REPORT.layout, frame, packets.HEADER_SIZE)
        self.second: int = values[0]
        self.grade: int = values[1]
        self.astray_m: float = values[2]
        self.slip_m_s: float = values[3]
        self.burden: float = values[4]
        self.position: Vec3 = (values[5], values[6], values[7])
        self.velocity: Vec3 = (values[8], values[9], values[10])
        self.push: Vec3 = (values[11], values[12], values[13])
        self.demand: Vec3 = (values[14], values[15], values[16])

    def body(self) -> bytes:
        r, v, push, demand = self.position, self.velocity, self.push, self.demand
        return struct.pack(
            REPORT.layout,
            self.second, self.grade, self.astray_m, self.slip_m_s, self.burden,
            r[0], r[1], r[2], v[0], v[1], v[2],
            push[0], push[1], push[2], demand[0], demand[1], demand[2],
        )  # fmt: skip

    def coast(self, second: int, now_ms: int, near: Orbit, earth: Earth, push: Vec3 = ZERO) -> None:
        """On to that second, whose time is `now_ms`, in one step. `push` is in GCRF."""
        step_s = second - self.second
        if step_s:
            half = 0.5 * step_s
            midway = add_scaled(self.position, self.velocity, half)
            ahead_s = (now_ms - near.time_ms) / 1000 - half
            there = add_scaled(near.position, near.velocity, ahead_s)
            pull = add(tide(there, midway, earth.pole, earth.j2), push)
            self.velocity = add_scaled(self.velocity, pull, 2.0 * half)
            self.position = add_scaled(midway, self.velocity, half)
            self.second = second


class Reports:
    """Keeps each satellite's last packet as bytes. Only one that is read costs a signature.

    They are copied into buffers made at boot, or they would lie all over a board's free heap.
    """

    def __init__(self, link: Crosslink, count: int) -> None:
        self._link = link
        self._heard = [bytearray(_SIZE) for _ in range(count)]
        self._checked = [bytearray(len(_BLANK)) for _ in range(count)]
        self._is_new = [False] * count
        link.readers[REPORT.apid] = self._hear

    def send(self, report: Report) -> None:
        self._link.send(REPORT, report.body())

    def _hear(self, frame: bytes) -> None:
        sat = packets.sat_of(frame)
        if len(frame) == _SIZE and sat < len(self._heard):
            self._heard[sat][:] = frame
            self._is_new[sat] = True

    def latest(self, sat: int) -> Report | None:
        last = bytes(self._checked[sat])
        if self._is_new[sat]:
            self._is_new[sat], frame = False, bytes(self._heard[sat])
            time_ms = packets.time_of(frame)
            if time_ms > packets.time_of(last) and self._link.is_genuine(frame, time_ms):
                self._checked[sat][:] = last = frame[: len(_BLANK)]
        return None if last == _BLANK else Report(last)
