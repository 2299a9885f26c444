"""The codec for the compiled build: as `portable`, on calls that mypyc turns into machine code."""

import binascii
import re
import struct
from typing import Final, final

from librt import strings as rt
from mypy_extensions import i64, mypyc_attr

from flight.compat import Quat, Vec3, vec

# A layout is worked out once, into a step for each value: its kind, padding and offset.
_I8: Final = 98  # b
_U8: Final = 66  # B
_I16: Final = 104  # h
_U16: Final = 72  # H
_U32: Final = 73  # I
_U64: Final = 81  # Q
_F32: Final = 102  # f
_F64: Final = 100  # d
_BIG: Final = 128

_EVEN_BYTES: Final = 0x00FF00FF00FF00FF
_ZEROS: Final = tuple(bytes(count) for count in range(256))


@final
class Codec:
    def __init__(self, layout: str) -> None:
        if not re.fullmatch(r"[<>][\dbBhHIQfdsx]*", layout):
            raise ValueError(f"the codec cannot follow the layout {layout}")
        steps, so_far, padding = [], layout[0], 0
        for count, code in re.findall(r"(\d*)(\D)", layout[1:]):
            for field in [count + code] if code == "s" else [code] * int(count or 1):
                if code != "x":
                    kind = ord(code) | (_BIG if layout[0] == ">" and code not in "bB" else 0)
                    steps.append(struct.calcsize(so_far) << 16 | padding << 8 | kind)
                padding = padding + 1 if code == "x" else 0
                so_far += field
        self.layout: Final = layout
        self.size: Final = struct.calcsize(layout)
        self.steps: Final = vec[i64](steps)
        self.last_padding: Final = bytes(padding)


# Making a writer costs as much as filling it, so the last one is kept.
@final
class _Spare:
    def __init__(self) -> None:
        self.writer: rt.BytesWriter | None = None

    def take(self) -> rt.BytesWriter:
        writer, self.writer = self.writer, None
        return rt.BytesWriter() if writer is None else writer

    def empty(self, writer: rt.BytesWriter) -> bytes:
        data = writer.getvalue()
        writer.truncate(0)
        self.writer = writer
        return data


_SPARE: Final = _Spare()


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Packer:
    def __init__(self, codec: Codec) -> None:
        self._codec: Final = codec
        self._out: Final = _SPARE.take()
        self._next: i64 = 0

    def _take_kind(self, count: i64) -> i64:
        """Of the next `count` values, which share it."""
        step = self._codec.steps[self._next]
        self._next += count
        if step & 0xFF00:
            self._pad(step >> 8 & 0xFF)
        return step & 0xFF

    def _pad(self, count: i64) -> None:
        self._out.write(_ZEROS[count])

    def _write_integer(self, kind: i64, value: int) -> None:
        if kind == _I16:
            rt.write_i16_le(self._out, value)
        elif kind == _U8:
            self._out.append(value)
        elif kind == _U16 | _BIG:
            rt.write_u16_be(self._out, value)
        elif kind == _U32 | _BIG:
            rt.write_u32_be(self._out, value)
        elif kind == _I16 | _BIG:
            rt.write_i16_be(self._out, value)
        elif kind == _U16:
            rt.write_u16_le(self._out, value)
        elif kind == _I8:
            rt.write_i8(self._out, value)
        elif kind == _U32:
            rt.write_u32_le(self._out, value)
        elif kind == _U64:
            rt.write_u64_le(self._out, value)
        else:
            rt.write_u64_be(self._out, value)

    def integer(self, value: int) -> "Packer":
        self._write_integer(self._take_kind(1), value)
        return self

    def integers(self, x: int, y: int, z: int) -> "Packer":
        kind = self._take_kind(3)
        self._write_integer(kind, x)
        self._write_integer(kind, y)
        self._write_integer(kind, z)
        return self

    def _write_number(self, kind: i64, value: float) -> None:
        if kind == _F32 | _BIG:
            rt.write_f32_be(self._out, value)
        elif kind == _F64:
            rt.write_f64_le(self._out, value)
        elif kind == _F32:
            rt.write_f32_le(self._out, value)
        else:
            rt.write_f64_be(self._out, value)

    def number(self, value: float) -> "Packer":
        self._write_number(self._take_kind(1), value)
        return self

    def vector(self, v: Vec3) -> "Packer":
        kind = self._take_kind(3)
        self._write_number(kind, v[0])
        self._write_number(kind, v[1])
        self._write_number(kind, v[2])
        return self

    def quaternion(self, q: Quat) -> "Packer":
        return self.vector((q[0], q[1], q[2])).number(q[3])

    def raw(self, value: bytes) -> "Packer":
        self._take_kind(1)
        self._out.write(value)
        return self

    def finish(self) -> bytes:
        codec, out = self._codec, self._out
        if len(codec.last_padding):
            out.write(codec.last_padding)
        if self._next != len(codec.steps) or len(out) != codec.size:
            raise ValueError(f"these values do not fit the layout {codec.layout}")
        return _SPARE.empty(out)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Unpacker:
    def __init__(self, codec: Codec, data: bytes, start: int) -> None:
        self._codec: Final = codec
        self._data: Final = data
        self._start: Final[i64] = start
        self._next: i64 = 0

    def _take_step(self, count: i64) -> i64:
        step = self._codec.steps[self._next]
        self._next += count
        return step

    def integer(self) -> int:
        step = self._take_step(1)
        kind, at = step & 0xFF, self._start + (step >> 16)
        if kind == _I16:
            return rt.read_i16_le(self._data, at)
        if kind == _U8:
            return self._data[at]
        if kind == _U16:
            return rt.read_u16_le(self._data, at)
        if kind == _I8:
            return rt.read_i8(self._data, at)
        if kind == _I16 | _BIG:
            return rt.read_i16_be(self._data, at)
        if kind == _U16 | _BIG:
            return rt.read_u16_be(self._data, at)
        if kind == _U32 | _BIG:
            return rt.read_u32_be(self._data, at)
        if kind == _U32:
            return rt.read_u32_le(self._data, at)
        return rt.read_u64_le(self._data, at) if kind == _U64 else rt.read_u64_be(self._data, at)

    def integers(self) -> tuple[int, int, int]:
        return (self.integer(), self.integer(), self.integer())

    def _read(self, step: i64, index: i64) -> float:
        kind, at = step & 0xFF, self._start + (step >> 16)
        if kind == _F32 | _BIG:
            return rt.read_f32_be(self._data, at + 4 * index)
        if kind == _F64 | _BIG:
            return rt.read_f64_be(self._data, at + 8 * index)
        if kind == _F32:
            return rt.read_f32_le(self._data, at + 4 * index)
        return rt.read_f64_le(self._data, at + 8 * index)

    def number(self) -> float:
        return self._read(self._take_step(1), 0)

    def vector(self) -> Vec3:
        step = self._take_step(3)
        return (self._read(step, 0), self._read(step, 1), self._read(step, 2))

    def quaternion(self) -> Quat:
        x, y, z = self.vector()
        return (x, y, z, self.number())


def byte_sum(data: bytes, count: int) -> int:
    """Eight bytes at a time, into four 16-bit lanes."""
    lanes: i64 = 0
    at: i64 = 0
    end: i64 = count
    while at <= end - 8:
        word = rt.read_i64_le(data, at)
        lanes += (word & _EVEN_BYTES) + (word >> 8 & _EVEN_BYTES)
        at += 8
    while at < end:
        lanes += i64(data[at])
        at += 1
    return (lanes + (lanes >> 16) + (lanes >> 32) + (lanes >> 48)) & 0xFFFF


# What each byte adds to a CRC, when 0 to 7 more follow it. zlib has such tables too, but uses them
# only on more than a small packet.
_CRC_TABLE: Final = vec[i64]([
    binascii.crc32(bytes([byte]) + bytes(later), 0xFFFFFFFF) ^ 0xFFFFFFFF
    for later in range(8)
    for byte in range(256)
])  # fmt: skip


def crc32(data: bytes) -> int:
    table = _CRC_TABLE
    assert len(table) == 2048  # which spares a check at each look-up
    crc: i64 = 0xFFFFFFFF
    at: i64 = 0
    end: i64 = len(data)
    while at <= end - 8:
        word = rt.read_i64_le(data, at) ^ crc
        crc = (
            table[0x700 + (word & 0xFF)]
            ^ table[0x600 + (word >> 8 & 0xFF)]
            ^ table[0x500 + (word >> 16 & 0xFF)]
            ^ table[0x400 + (word >> 24 & 0xFF)]
            ^ table[0x300 + (word >> 32 & 0xFF)]
            ^ table[0x200 + (word >> 40 & 0xFF)]
            ^ table[0x100 + (word >> 48 & 0xFF)]
            ^ table[word >> 56 & 0xFF]
        )
        at += 8
    while at < end:
        crc = crc >> 8 ^ table[(crc ^ i64(data[at])) & 0xFF]
        at += 1
    return crc ^ 0xFFFFFFFF


def with_sum(data: bytes) -> bytes:
    out = _SPARE.take()
    out.write(data)
    rt.write_u16_le(out, byte_sum(data, len(data)))
    return _SPARE.empty(out)


def with_crc32(data: bytes) -> bytes:
    out = _SPARE.take()
    out.write(data)
    rt.write_u32_le(out, crc32(data))
    return _SPARE.empty(out)
