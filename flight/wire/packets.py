"""CCSDS space packets: the envelope of everything but the wheel unit's own protocol.

    primary header (6) | GPS s (4), ms (2) | satellite | dictionary version | boots (2) | body | CRC

The CRC-32 covers all before it and is stored little-endian, so that a receiver can check a whole
packet against one constant.
"""

from flight.compat import Final
from flight.wire.auth import SIGNATURE_SIZE, Signer
from flight.wire.codec import Codec, Packer, crc32, with_crc32
from flight.wire.definition import Packet
from flight.wire.deframer import Framing
from flight.wire.dictionary import COMMAND, VERSION

HEADER: Final = ">HHHIHBBH"
HEADER_SIZE: Final = 16
CRC_SIZE: Final = 4
MAX_SIZE: Final = 256

_HEADER: Final = Codec(HEADER)
_SECONDARY_HEADER: Final = 0x0800
_TELECOMMAND: Final = 0x1000
_UNSEGMENTED: Final = 0xC000
_CRC_RESIDUE: Final = 0x2144DF1C


class PacketFraming(Framing):
    """APIDs stay below 256, so the first byte of the primary header serves as the sync."""

    def size(self, data: bytes, start: int) -> int:
        size = data[start + 5] + 7
        plausible = data[start + 2] >= 0xC0 and data[start + 4] == 0
        return size if plausible and HEADER_SIZE + CRC_SIZE <= size <= MAX_SIZE else 0

    def intact(self, frame: bytes) -> bool:
        return crc32(frame) == _CRC_RESIDUE


PACKETS: Final = PacketFraming(b"\x08", 6)
TELECOMMANDS: Final = PacketFraming(b"\x18", 6)


class _Counter:
    def __init__(self) -> None:
        self.count = -1  # of the last packet


class PacketMaker:
    """Wraps bodies for one satellite, counting each type of packet on its own."""

    def __init__(self, sat: int, boots: int = 0, signer: Signer | None = None) -> None:
        self._sat = sat
        self._boots = boots & 0xFFFF
        self._signer = signer
        self.is_ground = False  # then all that it makes are telecommands
        self._counters: dict[int, _Counter] = {}

    def make(self, packet: Packet, time_ms: int, body: bytes) -> bytes:
        signer = self._signer
        size = HEADER_SIZE + len(body) + CRC_SIZE + (0 if signer is None else SIGNATURE_SIZE)
        if size > MAX_SIZE:
            raise ValueError(f"a packet holds {MAX_SIZE} bytes, and this one needs {size}")
        counter = self._counters.get(packet.apid)
        if counter is None:
            counter = self._counters[packet.apid] = _Counter()
        count = counter.count = (counter.count + 1) & 0x3FFF
        kind = _TELECOMMAND if packet is COMMAND or self.is_ground else 0
        header = Packer(_HEADER)
        header.integers(kind | _SECONDARY_HEADER | packet.apid, _UNSEGMENTED | count, size - 7)
        header.integer(time_ms // 1000).integer(time_ms % 1000)
        header.integer(self._sat).integer(VERSION).integer(self._boots)
        data = header.finish() + body
        if signer is not None:
            data += signer.sign(data)
        return with_crc32(data)


def apid_of(frame: bytes) -> int:
    return frame[1]


def sat_of(frame: bytes) -> int:
    return frame[12]


def time_of(frame: bytes) -> int:
    """GPS milliseconds."""
    seconds = frame[6] << 24 | frame[7] << 16 | frame[8] << 8 | frame[9]
    return seconds * 1000 + (frame[10] << 8 | frame[11])


def body_of(frame: bytes) -> bytes:
    return frame[HEADER_SIZE:-CRC_SIZE]


def is_authentic(frame: bytes, signer: Signer) -> bool:
    end = len(frame) - CRC_SIZE - SIGNATURE_SIZE
    return end >= HEADER_SIZE and signer.verify(frame[:end], frame[end:-CRC_SIZE])
