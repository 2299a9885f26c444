"""The unit's two checksums."""

from flight.wire.codec import byte_sum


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
