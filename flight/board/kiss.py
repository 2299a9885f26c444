"""A port's packets, to and from a TNC: one to a KISS frame."""

from flight.board.lines import Wire
from flight.compat import Final
from flight.wire import slip
from flight.wire.deframer import Deframer

_DATA: Final = b"\x00"  # on the TNC's first port
_LONGEST_FRAME: Final = 1024


class KissWire(Wire):
    """`header` leads each frame sent. One that leads a frame received is left to the deframers."""

    def __init__(self, wire: Wire, header: bytes) -> None:
        self._wire = wire
        self._lead = _DATA + header
        self._deframer = Deframer(slip.SlipFraming(_LONGEST_FRAME))

    def receive(self) -> bytes:
        frames = [slip.content_of(frame) for frame in self._deframer.feed(self._wire.receive())]
        return b"".join([frame[1:] for frame in frames if frame[0] & 0x0F == 0])

    def send(self, data: bytes) -> None:
        frames = []
        start = 0
        while start + 6 <= len(data):  # a port is given whole packets
            end = start + data[start + 5] + 7
            frames.append(slip.wrap(self._lead + data[start:end]))
            start = end
        self._wire.send(b"".join(frames))

    def waiting(self) -> int:
        return self._wire.waiting()

    def is_sending(self) -> bool:
        return self._wire.is_sending()

    def close(self) -> None:
        self._wire.close()
