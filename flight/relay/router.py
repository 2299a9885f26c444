"""Takes the ground's polls to the satellite that they name, and its answers back.

A poll spreads over the crosslink as far as the ground allows, and each satellite notes from whom it
heard it first. The answer goes back that way. So every poll finds its own route, and none outlives
a relay. A relay keeps nothing: the source does, until the ground has it.
"""

import struct

from flight.comms.crosslink import ENVELOPE_SIZE, Crosslink
from flight.compat import Final
from flight.relay.transmitter import Transmitter
from flight.wire import packets
from flight.wire.auth import SIGNATURE_SIZE
from flight.wire.codec import Codec, Unpacker
from flight.wire.dictionary import PARCEL, POLL, TELEMETRY

_POLL: Final = Codec(POLL.layout)
_PARCEL_SIZE: Final = ENVELOPE_SIZE + struct.calcsize(PARCEL.layout)
_GROUND: Final = -1


class Poll:
    def __init__(self, frame: bytes) -> None:
        fields = Unpacker(_POLL, frame, packets.HEADER_SIZE)
        self.serial = fields.integer()
        self.source = fields.integer()
        self.reach = fields.integer()
        self.hops = fields.integer()
        self.most_bytes = fields.integer()
        self.crcs = packets.body_of(frame)[_POLL.size : -SIGNATURE_SIZE]

    def passed_on(self) -> bytes:
        fields = self.serial, self.source, self.reach, self.hops + 1, self.most_bytes
        return struct.pack(POLL.layout, *fields) + self.crcs


class Router:
    def __init__(self, sat: int, link: Crosslink, transmitter: Transmitter) -> None:
        self._sat = sat
        self._link = link
        self._transmitter = transmitter
        # By source: the newest poll's serial, against copies and replays; and whom it came from.
        self._serials: dict[int, int] = {}
        self._ways_back: dict[int, int] = {}
        # The parcel that is passing: whose it is, where it goes, and how many packets are to come.
        self._source = 0
        self._next = _GROUND
        self._to_come = 0
        self.poll: Poll | None = None  # for this satellite, and not yet answered
        link.readers[POLL.apid] = self._hear_neighbour
        link.readers[PARCEL.apid] = self._hear_parcel
        for packet in TELEMETRY:
            link.readers[packet.apid] = self._hear_content

    def hear_ground(self, frame: bytes) -> None:
        if len(frame) >= ENVELOPE_SIZE + _POLL.size:
            poll = Poll(frame)
            if self._is_new(poll):
                self._take(poll, _GROUND)

    def _hear_neighbour(self, frame: bytes) -> None:
        if len(frame) >= ENVELOPE_SIZE + _POLL.size:
            poll = Poll(frame)
            # Most copies end here, before the cost of a signature.
            has_a_part = poll.source == self._sat or poll.hops < poll.reach
            if has_a_part and self._is_new(poll) and self._is_genuine(frame):
                self._take(poll, packets.sat_of(frame))

    def _is_new(self, poll: Poll) -> bool:
        return poll.serial > self._serials.get(poll.source, 0)

    def _is_genuine(self, frame: bytes) -> bool:
        return self._link.is_genuine(frame, packets.time_of(frame))

    def _take(self, poll: Poll, sender: int) -> None:
        self._serials[poll.source] = poll.serial
        self._ways_back[poll.source] = sender
        if poll.source == self._sat:
            self.poll = poll
        elif poll.hops < poll.reach:
            self._link.send(POLL, poll.passed_on())

    def answer(self, burst: list[bytes]) -> None:
        way = self._set_off(self._sat, len(burst))
        for packet in burst:
            self._pass_on(packet, way)

    def _hear_parcel(self, frame: bytes) -> None:
        self._to_come = 0
        if len(frame) == _PARCEL_SIZE and frame[packets.HEADER_SIZE] == self._sat:
            _, source, count = struct.unpack_from(PARCEL.layout, frame, packets.HEADER_SIZE)
            if source != self._sat and source in self._ways_back and self._is_genuine(frame):
                self._source, self._to_come = source, count
                self._next = self._set_off(source, count)

    def _hear_content(self, frame: bytes) -> None:
        if self._to_come and packets.sat_of(frame) == self._source:
            self._to_come -= 1
            self._pass_on(frame, self._next)

    def _set_off(self, source: int, count: int) -> int:
        """A way back serves once, so a replayed parcel goes nowhere."""
        way = self._ways_back.pop(source)
        if way != _GROUND:
            self._link.send(PARCEL, struct.pack(PARCEL.layout, way, source, count))
        return way

    def _pass_on(self, packet: bytes, way: int) -> None:
        if way == _GROUND:
            self._transmitter.put(packet)
        else:
            self._link.port.write(packet)
