"""The one serial link between a host and a board, which carries all of a satellite's ports.

    sync (2) | kind | sequence | length (2) | body | CRC-32 of all before it, little-endian

The host asks and the board answers, with the same sequence number and ANSWER added to the kind.
So an echo is never taken for an answer, and a request that is repeated is carried out once.
"""

import struct
from binascii import crc32

from flight.compat import Final
from flight.wire.deframer import Deframer, Framing

VERSION: Final = 2

HELLO: Final = 0x14  # answered with a MessagePack map that describes the board
START: Final = 0x15  # a MessagePack map: the configuration, and how to fly it
CYCLE: Final = 0x16  # sections: TICK and each port. Answered with REPORT, each port and a profile
STOP: Final = 0x17  # answered with what a wheel unit on a UART has said since the last answer
RELAY: Final = 0x18  # sections: a wire's table, and bytes for it. Answered with what it has brought
ANSWER: Final = 0x80
REFUSED: Final = 0xFF  # in place of an answer: the reason, as text

TICK: Final = ">I"
REPORT: Final = ">IIII"  # this cycle (µs), the collection before it (µs), free heap, overruns

BANNER: Final = "Boresight: type exit and press Enter for the REPL"
FAREWELL: Final = "Boresight has stopped"
EXIT: Final = b"exit\r"
QUIET_MS: Final = 100  # a frame that pauses for this long has been cut

_SYNC: Final = b"\xb5\x1c"
_HEADER_SIZE: Final = 6
_CRC_SIZE: Final = 4
_CRC_RESIDUE: Final = 0x2144DF1C
_MAX_BODY_SIZE: Final = 40960  # every port full


class _LinkFraming(Framing):
    def size(self, data: bytes, start: int) -> int:
        length = data[start + 4] << 8 | data[start + 5]
        plausible = data[start + 1] == _SYNC[1] and length <= _MAX_BODY_SIZE
        return _HEADER_SIZE + length + _CRC_SIZE if plausible else 0

    def intact(self, frame: bytes) -> bool:
        return crc32(frame) == _CRC_RESIDUE


def deframer() -> Deframer:
    return Deframer(_LinkFraming(_SYNC, _HEADER_SIZE))


def make_frame(kind: int, sequence: int, body: bytes = b"") -> bytes:
    data = _SYNC + struct.pack(">BBH", kind, sequence, len(body)) + body
    return data + struct.pack("<I", crc32(data))


def open_frame(frame: bytes) -> tuple[int, int, bytes]:
    """The kind, sequence number and body."""
    return frame[2], frame[3], frame[_HEADER_SIZE:-_CRC_SIZE]


def join(sections: list[bytes]) -> bytes:
    return b"".join([struct.pack(">H", len(section)) + section for section in sections])


def split(body: bytes) -> list[bytes]:
    sections = []
    end = 0
    while end + 2 <= len(body):
        start = end + 2
        end = start + (body[end] << 8 | body[end + 1])
        sections.append(body[start:end])
    return sections
