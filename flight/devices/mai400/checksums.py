"""The unit's two checksums."""

import sys

from flight.compat import Final

if sys.implementation.name != "micropython":
    from zlib import adler32

_ON_HOST: Final = sys.implementation.name != "micropython"


def byte_sum(data: bytes, count: int) -> int:
    """The sum of the first `count` bytes, for up to 256 of them."""
    if _ON_HOST:
        # Adler-32's low half is this sum, computed in C.
        return adler32(data[:count], 0) & 0xFFFF
    return sum(memoryview(data)[:count])


def has_sum(data: bytes, count: int) -> bool:
    """Whether the first `count` bytes are followed by their sum."""
    return byte_sum(data, count) == data[count] | data[count + 1] << 8


def crc16(data: bytes) -> int:
    """CRC-16/ARC, a byte at a time and without a table."""
    crc = 0
    for index in range(len(data)):
        low = (crc ^ data[index]) & 0xFF
        parity = 0x6996 >> ((low ^ low >> 4) & 0xF) & 1
        crc = crc >> 8 ^ low << 6 ^ low << 7 ^ parity * 0xC001
    return crc
