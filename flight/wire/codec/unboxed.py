"""The codec for the compiled build: as `portable`, on calls that mypyc turns into machine code."""

import re
import struct
from typing import Final, final

from librt import strings as rt
from mypy_extensions import i8, i64, mypyc_attr

from flight.compat import Quat, Vec3

_I8: Final = 98  # the layout's codes, as bytes: b
_U8: Final = 66  # B
_I16: Final = 104  # h
_U16: Final = 72  # H
_U32: Final = 73  # I
_F32: Final = 102  # f
_PAD: Final = 120  # x
_EVEN_BYTES: Final = 0x00FF00FF00FF00FF


@final
class Codec:
    def __init__(self, layout: str) -> None:
        if not re.fullmatch(r"[<>][\dbBhHIQfdsx]*", layout):
            raise ValueError(f"the codec cannot follow the layout {layout}")
        self.layout: Final = layout
        self.size: Final = struct.calcsize(layout)
        self.big_endian: Final = layout[0] == ">"
        # One code for each value or pad byte, and where each value begins.
        codes, offsets, so_far = "", [], layout[0]
        for count, code in re.findall(r"(\d*)(\D)", layout[1:]):
            for field in [count + code] if code == "s" else [code] * int(count or 1):
                codes += code
                offsets += [struct.calcsize(so_far)] * (code != "x")
                so_far += field
        self.codes: Final = codes.rstrip("x").encode()
        self.last_padding: Final = bytes(len(codes) - len(self.codes))
        self.value_codes: Final = codes.replace("x", "").encode()
        self.offsets: Final = bytes(offsets)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Packer:
    def __init__(self, codec: Codec) -> None:
        self._codec: Final = codec
        self._out: Final = rt.BytesWriter()
        self._next: i64 = 0

    def _take_code(self, count: i64) -> i8:
        """The code of the next `count` values, which share it."""
        while (code := rt.read_i8(self._codec.codes, self._next)) == _PAD:
            rt.write_i8(self._out, 0)
            self._next += 1
        self._next += count
        return code

    def integer(self, value: int) -> "Packer":
        code, big = self._take_code(1), self._codec.big_endian
        if code == _I16:
            rt.write_i16_be(self._out, value) if big else rt.write_i16_le(self._out, value)
        elif code == _U8:
            self._out.append(value)
        elif code == _U16:
            rt.write_u16_be(self._out, value) if big else rt.write_u16_le(self._out, value)
        elif code == _U32:
            rt.write_u32_be(self._out, value) if big else rt.write_u32_le(self._out, value)
        elif code == _I8:
            rt.write_i8(self._out, value)
        else:
            rt.write_u64_be(self._out, value) if big else rt.write_u64_le(self._out, value)
        return self

    def _write(self, code: i8, value: float) -> None:
        big = self._codec.big_endian
        if code == _F32:
            rt.write_f32_be(self._out, value) if big else rt.write_f32_le(self._out, value)
        else:
            rt.write_f64_be(self._out, value) if big else rt.write_f64_le(self._out, value)

    def number(self, value: float) -> "Packer":
        self._write(self._take_code(1), value)
        return self

    def vector(self, v: Vec3) -> "Packer":
        code = self._take_code(3)
        self._write(code, v[0])
        self._write(code, v[1])
        self._write(code, v[2])
        return self

    def quaternion(self, q: Quat) -> "Packer":
        return self.vector((q[0], q[1], q[2])).number(q[3])

    def raw(self, value: bytes) -> "Packer":
        self._take_code(1)
        self._out.write(value)
        return self

    def finish(self) -> bytes:
        codec = self._codec
        if len(codec.last_padding):
            self._out.write(codec.last_padding)
        if self._next != len(codec.codes) or len(self._out) != codec.size:
            raise ValueError(f"these values do not fit the layout {codec.layout}")
        return self._out.getvalue()


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Unpacker:
    def __init__(self, codec: Codec, data: bytes, start: int) -> None:
        self._codec: Final = codec
        self._data: Final = data
        self._start: Final[i64] = start
        self._next: i64 = 0

    def _take_offset(self) -> i64:
        self._next += 1
        return self._start + (i64(rt.read_i8(self._codec.offsets, self._next - 1)) & 0xFF)

    def integer(self) -> int:
        code, big = rt.read_i8(self._codec.value_codes, self._next), self._codec.big_endian
        at = self._take_offset()
        if code == _I16:
            return rt.read_i16_be(self._data, at) if big else rt.read_i16_le(self._data, at)
        if code == _U8:
            return self._data[at]
        if code == _U16:
            return rt.read_u16_be(self._data, at) if big else rt.read_u16_le(self._data, at)
        if code == _U32:
            return rt.read_u32_be(self._data, at) if big else rt.read_u32_le(self._data, at)
        if code == _I8:
            return rt.read_i8(self._data, at)
        return rt.read_u64_be(self._data, at) if big else rt.read_u64_le(self._data, at)

    def number(self) -> float:
        code, big = rt.read_i8(self._codec.value_codes, self._next), self._codec.big_endian
        at = self._take_offset()
        if code == _F32:
            return rt.read_f32_be(self._data, at) if big else rt.read_f32_le(self._data, at)
        return rt.read_f64_be(self._data, at) if big else rt.read_f64_le(self._data, at)

    def vector(self) -> Vec3:
        return (self.number(), self.number(), self.number())

    def quaternion(self) -> Quat:
        return (self.number(), self.number(), self.number(), self.number())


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
        lanes += i64(rt.read_i8(data, at)) & 0xFF
        at += 1
    return (lanes + (lanes >> 16) + (lanes >> 32) + (lanes >> 48)) & 0xFFFF
