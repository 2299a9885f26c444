"""Signed packets to and from the other satellites."""

from flight.clock import Clock
from flight.compat import Callable, Final
from flight.wire import packets
from flight.wire.auth import SIGNATURE_SIZE, Signer
from flight.wire.definition import Packet
from flight.wire.deframer import Deframer
from flight.wire.port import Port

ENVELOPE_SIZE: Final = packets.HEADER_SIZE + SIGNATURE_SIZE + packets.CRC_SIZE  # round a body

_OLDEST_MS: Final = 30000  # an older packet is a replay
_EARLIEST_MS: Final = 2000  # and clocks may disagree by this much


class Crosslink:
    def __init__(self, sat: int, port: Port, signer: Signer, clock: Clock) -> None:
        self.port = port
        self._signer = signer
        self._clock = clock
        self._maker = packets.PacketMaker(sat, 0, signer)
        self._deframer = Deframer(packets.PACKETS)
        self.rejected = 0
        # By APID. Each reader checks the packet's size, `is_genuine`, and its own replays.
        self.readers: dict[int, Callable[[bytes], None]] = {}

    def listen(self) -> None:
        data = self.port.read()
        if not data:
            return
        for frame in self._deframer.feed(data):
            apid = packets.apid_of(frame)
            if apid in self.readers:
                self.readers[apid](frame)

    def is_genuine(self, frame: bytes, time_ms: int) -> bool:
        clock = self._clock
        if not clock.is_set:
            return False
        # A reboot forgets the counters, so nothing from before it will do.
        oldest_ms = min(_OLDEST_MS, clock.uptime_ms + _EARLIEST_MS)
        is_fresh = -_EARLIEST_MS < clock.now_ms - time_ms < oldest_ms
        if is_fresh and packets.is_authentic(frame, self._signer):
            return True
        self.rejected += 1
        return False

    def send(self, packet: Packet, body: bytes) -> None:
        self.port.write(self._maker.make(packet, self._clock.now_ms, body))
