"""MessagePack without extension types, bounded in size and depth. Any misuse is a ValueError."""

import struct

from flight.compat import Any, Final

MAX_SIZE: Final = 8192
MAX_CONFIGURATION_SIZE: Final = 24576  # it may hold a user's control law
MAX_DEPTH: Final = 8

_CONSTANTS: Final[dict[int, bool | None]] = {0xC0: None, 0xC2: False, 0xC3: True}
_NUMBERS: Final = "fdBHIQbhiq"  # struct codes of the tags from 0xCA on
# The tags of each sized type with an 8, 16 and 32-bit length; 0 where there is none.
_BINARY: Final = [0xC4, 0xC5, 0xC6]
_TEXT: Final = [0xD9, 0xDA, 0xDB]
_ARRAY: Final = [0, 0xDC, 0xDD]
_MAP: Final = [0, 0xDE, 0xDF]


def pack(value: Any, limit: int = MAX_SIZE) -> bytes:
    data = _pack(value, 0)
    if len(data) > limit:
        raise ValueError("message too large")
    return data


def _pack(value: Any, depth: int) -> bytes:
    if value is None:
        return b"\xc0"
    if isinstance(value, bool):
        return b"\xc3" if value else b"\xc2"
    if isinstance(value, int):
        return _pack_integer(value)
    if isinstance(value, float):
        return struct.pack(">Bd", 0xCB, value)
    if isinstance(value, bytes):
        return _pack_length(len(value), 0, 0, _BINARY) + value
    if isinstance(value, str):
        text = value.encode()
        return _pack_length(len(text), 0xA0, 32, _TEXT) + text
    if depth >= MAX_DEPTH:
        raise ValueError("message nested too deeply")
    if isinstance(value, (list, tuple)):
        items = [_pack(item, depth + 1) for item in value]
        return _pack_length(len(items), 0x90, 16, _ARRAY) + b"".join(items)
    if isinstance(value, dict):
        items = [_pack(key, depth + 1) + _pack(item, depth + 1) for key, item in value.items()]
        return _pack_length(len(items), 0x80, 16, _MAP) + b"".join(items)
    raise ValueError("no MessagePack form for this type")


def _pack_integer(value: int) -> bytes:
    if -32 <= value < 128:
        return bytes([value & 0xFF])
    for width in range(4):
        bits = 8 << width
        if 0 <= value < 1 << bits:
            return struct.pack(">B" + _NUMBERS[2 + width], 0xCC + width, value)
        if -(1 << bits - 1) <= value < 0:
            return struct.pack(">B" + _NUMBERS[6 + width], 0xD0 + width, value)
    raise ValueError("integer beyond 64 bits")


def _pack_length(length: int, short_tag: int, short_limit: int, tags: list[int]) -> bytes:
    if length < short_limit:
        return bytes([short_tag | length])
    if length < 256 and tags[0]:
        return bytes([tags[0], length])
    if length > 0xFFFF:
        raise ValueError("message too large")
    return struct.pack(">BH", tags[1], length)


def unpack(data: bytes, limit: int = MAX_SIZE) -> Any:
    if len(data) > limit:
        raise ValueError("message too large")
    reader = _Reader(data)
    value = reader.value(0)
    if reader.at != len(data):
        raise ValueError("bytes after the message")
    return value


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.at = 0

    def take(self, count: int) -> bytes:
        if count > len(self.data) - self.at:
            raise ValueError("message cut short")
        self.at += count
        return self.data[self.at - count : self.at]

    def number(self, code: str) -> Any:
        return struct.unpack(">" + code, self.take(struct.calcsize(">" + code)))[0]

    def length(self, tag: int, tags: list[int]) -> int:
        return int(self.number("BHI"[tags.index(tag)]))

    def value(self, depth: int) -> Any:
        tag = self.take(1)[0]
        if tag < 0x80 or tag >= 0xE0:
            return tag if tag < 0x80 else tag - 256
        if tag in _CONSTANTS:
            return _CONSTANTS[tag]
        if 0xCA <= tag <= 0xD3:
            return self.number(_NUMBERS[tag - 0xCA])
        if tag in _BINARY:
            return self.take(self.length(tag, _BINARY))
        if 0xA0 <= tag < 0xC0 or tag in _TEXT:
            return self.take(tag & 0x1F if tag < 0xC0 else self.length(tag, _TEXT)).decode()
        if depth >= MAX_DEPTH:
            raise ValueError("message nested too deeply")
        # Every item takes a byte at least, so a false length soon runs out of data.
        if 0x90 <= tag < 0xA0 or tag in _ARRAY:
            count = tag & 0xF if tag < 0xA0 else self.length(tag, _ARRAY)
            return [self.value(depth + 1) for _ in range(min(count, len(self.data)))]
        if tag < 0x90 or tag in _MAP:
            return self.pairs(tag & 0xF if tag < 0x90 else self.length(tag, _MAP), depth + 1)
        raise ValueError("unsupported MessagePack type")

    def pairs(self, count: int, depth: int) -> Any:
        pairs = {}
        for _ in range(min(count, len(self.data))):
            key = self.value(depth)
            if isinstance(key, (list, dict)):
                raise ValueError("a container cannot be a key")
            pairs[key] = self.value(depth)
        return pairs
