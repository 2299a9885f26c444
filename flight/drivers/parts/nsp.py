"""NSP, which Sinclair and Rocket Lab wheels speak: addressed messages in SLIP frames."""

import struct

from flight.compat import Final
from flight.wire import slip

HOST: Final = 0x11
# Bits of the control byte, and the commands in the rest of it.
POLL: Final = 0x80
ACKNOWLEDGED: Final = 0x20
COMMAND_BITS: Final = 0x1F
PING: Final = 0
START: Final = 1
READ: Final = 7
WRITE: Final = 8

# These are an RW4-12's. Other models number them differently, so correct them here.
APPLICATION: Final = b"\x00\x00\x05\x20"  # its address, 0x20050000
SPEED_MODE: Final = 3
VOLTS_FILE: Final = b"\x03"
SPEED_FILE: Final = b"\x15"

RAD_S_PER_RPM: Final = 0.10471975511965977

_LONGEST: Final = 256
# The wheels share one pair for their replies. Empty frames keep the next request back by 2.8 ms.
_TIME_TO_REPLY: Final = slip.END * 32


def crc16(data: bytes) -> int:
    """CRC-16/MCRF4XX, a byte at a time and without a table."""
    crc = 0xFFFF
    for index in range(len(data)):
        low = (crc ^ data[index]) & 0xFF
        low ^= low << 4 & 0xFF
        crc = crc >> 8 ^ low << 8 ^ low << 3 ^ low >> 4
    return crc


def request(address: int, command: int, data: bytes = b"") -> bytes:
    message = bytes([address, HOST, POLL | command]) + data
    return slip.wrap(message + struct.pack("<H", crc16(message))) + _TIME_TO_REPLY


def speed_request(address: int, rpm: int) -> bytes:
    return request(address, WRITE, struct.pack("<BBf", 0, SPEED_MODE, rpm * RAD_S_PER_RPM))


class Replies(slip.SlipFraming):
    """Its content is the host's address, the wheel's, the control byte, data and the CRC."""

    def __init__(self) -> None:
        super().__init__(_LONGEST)

    def intact(self, frame: bytes) -> bool:
        message = slip.content_of(frame)
        return len(message) >= 5 and message[0] == HOST and crc16(message) == 0
