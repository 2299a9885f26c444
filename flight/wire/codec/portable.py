"""The codec for MicroPython and plain CPython."""

import struct
from binascii import crc32 as crc32

from flight.compat import Any, Quat, Vec3


class Codec:
    """A layout that starts with < or >, of the codes b B h H I Q f d s x, for up to 256 bytes.

    The parts of a vector, and three `integers`, share one code.
    """

    def __init__(self, layout: str) -> None:
        self.layout = layout
        self.size = struct.calcsize(layout)


class Packer:
    """Takes the values in the layout's order: `Packer(codec).integer(7).vector(v).finish()`."""

    def __init__(self, codec: Codec) -> None:
        self._arguments: list[Any] = [codec.layout]

    def _one(self, value: object) -> "Packer":
        self._arguments.append(value)
        return self

    def _several(self, values: Vec3 | Quat) -> "Packer":
        self._arguments.extend(values)
        return self

    integer = number = raw = _one
    vector = quaternion = _several

    def integers(self, x: int, y: int, z: int) -> "Packer":
        arguments = self._arguments
        arguments.append(x)
        arguments.append(y)
        arguments.append(z)
        return self

    def finish(self) -> bytes:
        return struct.pack(*self._arguments)


class Unpacker:
    """Gives the numbers in the layout's order."""

    def __init__(self, codec: Codec, data: bytes, start: int) -> None:
        self._values = struct.unpack_from(codec.layout, data, start)
        self._next = 0

    def _one(self) -> Any:
        at = self._next
        self._next = at + 1
        return self._values[at]

    integer = number = _one

    def _three(self) -> Any:
        values, at = self._values, self._next
        self._next = at + 3
        return (values[at], values[at + 1], values[at + 2])

    integers = vector = _three

    def quaternion(self) -> Quat:
        values, at = self._values, self._next
        self._next = at + 4
        return (values[at], values[at + 1], values[at + 2], values[at + 3])


def byte_sum(data: bytes, count: int) -> int:
    """The sum of the first `count` bytes, for up to 256 of them."""
    return sum(memoryview(data)[:count])


def with_sum(data: bytes) -> bytes:
    """Followed by its sum, in two bytes. Like the CRC below, it is little-endian."""
    return data + sum(data).to_bytes(2, "little")


def with_crc32(data: bytes) -> bytes:
    return data + crc32(data).to_bytes(4, "little")
