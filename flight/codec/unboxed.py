"""The codec for the compiled build: as `portable`, on calls that mypyc turns into machine code."""

import re
import struct
from typing import Final, final

from librt import strings
from mypy_extensions import i64, mypyc_attr

from flight.compat import Quat, Vec3

_I8: Final = 98  # the layout's codes, as bytes: b
_U8: Final = 66  # B
_I16: Final = 104  # h
_U16: Final = 72  # H
_U32: Final = 73  # I
_F32: Final = 102  # f
_EVEN_BYTES: Final = 0x00FF00FF00FF00FF


@final
class Codec:
    def __init__(self, layout: str) -> None:
        self.layout = layout
        self.size = struct.calcsize(layout)
        self.big_endian = layout[0] == ">"
        so_far, codes, offsets = layout[0], "", []
        for count, code in re.findall(r"(\d*)(\D)", layout[1:]):
            if code not in "bBhHIQfdsx":
                raise ValueError(f"the codec has no code {code!r}")
            for field in [count + code] if code in "sx" else [code] * int(count or 1):
                if code != "x":
                    codes += code
                    offsets.append(struct.calcsize(so_far))
                so_far += field
        self.codes = codes.encode()
        self.offsets = bytes(offsets)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Packer:
    def __init__(self, codec: Codec) -> None:
        self._codec = codec
        self._out = strings.BytesWriter()
        self._next: i64 = 0

    def _begin_field(self) -> i64:
        self._pad_to(self._codec.offsets[self._next])
        self._next += 1
        return self._codec.codes[self._next - 1]

    def _pad_to(self, size: i64) -> None:
        while len(self._out) < size:
            self._out.append(0)

    def integer(self, value: int) -> "Packer":
        code, out = self._begin_field(), self._out
        if code == _U8:
            out.append(value)
        elif code == _I8:
            strings.write_i8(out, value)
        elif self._codec.big_endian:
            if code == _U16:
                strings.write_u16_be(out, value)
            elif code == _I16:
                strings.write_i16_be(out, value)
            elif code == _U32:
                strings.write_u32_be(out, value)
            else:
                strings.write_u64_be(out, value)
        elif code == _U16:
            strings.write_u16_le(out, value)
        elif code == _I16:
            strings.write_i16_le(out, value)
        elif code == _U32:
            strings.write_u32_le(out, value)
        else:
            strings.write_u64_le(out, value)
        return self

    def number(self, value: float) -> "Packer":
        single, out = self._begin_field() == _F32, self._out
        if self._codec.big_endian:
            strings.write_f32_be(out, value) if single else strings.write_f64_be(out, value)
        else:
            strings.write_f32_le(out, value) if single else strings.write_f64_le(out, value)
        return self

    def raw(self, value: bytes) -> "Packer":
        self._begin_field()
        self._out.write(value)
        return self

    def vector(self, v: Vec3) -> "Packer":
        return self.number(v[0]).number(v[1]).number(v[2])

    def quaternion(self, q: Quat) -> "Packer":
        return self.number(q[0]).number(q[1]).number(q[2]).number(q[3])

    def finish(self) -> bytes:
        self._pad_to(self._codec.size)
        if self._next != len(self._codec.codes) or len(self._out) != self._codec.size:
            raise ValueError(f"these values do not fit the layout {self._codec.layout}")
        return self._out.getvalue()


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Unpacker:
    def __init__(self, codec: Codec, data: bytes, start: int) -> None:
        self._codec = codec
        self._data = data
        self._start: i64 = start
        self._next: i64 = 0

    def integer(self) -> int:
        codec, data = self._codec, self._data
        code: i64 = codec.codes[self._next]
        at = self._start + codec.offsets[self._next]
        self._next += 1
        if code == _U8:
            return data[at]
        if code == _I8:
            return strings.read_i8(data, at)
        big = codec.big_endian
        if code == _U16:
            return strings.read_u16_be(data, at) if big else strings.read_u16_le(data, at)
        if code == _I16:
            return strings.read_i16_be(data, at) if big else strings.read_i16_le(data, at)
        if code == _U32:
            return strings.read_u32_be(data, at) if big else strings.read_u32_le(data, at)
        return strings.read_u64_be(data, at) if big else strings.read_u64_le(data, at)

    def number(self) -> float:
        codec, data = self._codec, self._data
        single = codec.codes[self._next] == _F32
        at = self._start + codec.offsets[self._next]
        self._next += 1
        if codec.big_endian:
            return strings.read_f32_be(data, at) if single else strings.read_f64_be(data, at)
        return strings.read_f32_le(data, at) if single else strings.read_f64_le(data, at)

    def vector(self) -> Vec3:
        return (self.number(), self.number(), self.number())

    def quaternion(self) -> Quat:
        return (self.number(), self.number(), self.number(), self.number())


def byte_sum(data: bytes, count: int) -> int:
    """Eight bytes at a time, into four 16-bit lanes."""
    lanes: i64 = 0
    at: i64 = 0
    end: i64 = count
    while at + 8 <= end:
        word = strings.read_i64_le(data, at)
        lanes += (word & _EVEN_BYTES) + (word >> 8 & _EVEN_BYTES)
        at += 8
    while at < end:
        lanes += data[at]
        at += 1
    return (lanes + (lanes >> 16) + (lanes >> 32) + (lanes >> 48)) & 0xFFFF
