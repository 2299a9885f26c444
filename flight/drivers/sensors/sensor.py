"""What every sensor's driver is."""

from flight.compat import mypyc_attr
from flight.wire.codec import Codec, Unpacker
from flight.wire.definition import Packet
from flight.wire.packets import CRC_SIZE, HEADER_SIZE


@mypyc_attr(allow_interpreted_subclasses=True)
class Sensor:
    """Turns one kind of packet into readings. A slow one is read only once a second."""

    def __init__(self, packet: Packet, is_slow: bool = False) -> None:
        self._codec = Codec(packet.layout)
        self.apid = packet.apid
        self.size = HEADER_SIZE + self._codec.size + CRC_SIZE
        self.is_slow = is_slow
        # The newest packet that has not been taken, and the uptime at which it came.
        self.frame = b""
        self.arrived_ms = 0

    def fields(self) -> Unpacker:
        return Unpacker(self._codec, self.frame, HEADER_SIZE)

    def take(self) -> bool:
        """False if the packet is wild. Write each range check so that NaN fails it."""
        raise NotImplementedError
