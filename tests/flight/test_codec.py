"""Both codecs against `struct`."""

import struct
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flight.wire.codec import portable, unboxed

VALUES = {
    "b": st.integers(-128, 127),
    "B": st.integers(0, 255),
    "h": st.integers(-(2**15), 2**15 - 1),
    "H": st.integers(0, 2**16 - 1),
    "I": st.integers(0, 2**32 - 1),
    "Q": st.integers(0, 2**64 - 1),
    "f": st.floats(width=32, allow_nan=False),
    "d": st.floats(allow_nan=False),
}
FIELD = st.sampled_from(sorted(VALUES)).flatmap(
    lambda code: st.tuples(st.integers(0, 2), st.just(code), st.lists(VALUES[code], max_size=3))
)
both = pytest.mark.parametrize("module", [portable, unboxed])


@both
@given(order=st.sampled_from("<>"), fields=st.lists(FIELD, max_size=8))
def test_any_layout_packs_and_unpacks_as_struct_does(module, order, fields):
    fields = [field for field in fields if field[2]]
    layout = order + "".join(f"{pad * 'x'}{len(values)}{code}" for pad, code, values in fields)
    values = [value for field in fields for value in field[2]]
    methods = ["number" if isinstance(value, float) else "integer" for value in values]
    codec = module.Codec(layout)

    packer = module.Packer(codec)
    for method, value in zip(methods, values, strict=True):
        getattr(packer, method)(value)
    assert packer.finish() == struct.pack(layout, *values)

    unpacker = module.Unpacker(codec, b"??" + struct.pack(layout, *values), 2)
    assert [getattr(unpacker, method)() for method in methods] == values


@both
def test_vectors_strings_and_trailing_padding(module):
    v, q = (1.0, 2.0, 3.0), (4.0, 5.0, 6.0, 7.0)
    data = module.Packer(module.Codec(">2s3d4f3x")).raw(b"ab").vector(v).quaternion(q).finish()
    assert data == struct.pack(">2s3d4f3x", b"ab", *v, *q)
    fields = module.Unpacker(module.Codec(">3d4f"), data, 2)
    assert (fields.vector(), fields.quaternion()) == (v, q)


@both
def test_values_that_do_not_fit_are_refused(module):
    with pytest.raises((ValueError, struct.error)):
        module.Packer(module.Codec(">BB")).integer(1).finish()
    with pytest.raises((ValueError, OverflowError, struct.error)):
        module.Packer(module.Codec(">H")).integer(65536).finish()


@both
@given(data=st.binary(max_size=256) | st.just(b"\xff" * 256), cut=st.integers(0, 9))
def test_byte_sum(module, data, cut):
    count = max(0, len(data) - cut)
    assert module.byte_sum(data, count) == sum(data[:count])
    assert module.with_sum(data) == data + struct.pack("<H", sum(data))


@both
@given(data=st.binary(max_size=300))
def test_the_crc_is_zlibs(module, data):
    assert module.crc32(data) == zlib.crc32(data)
    assert module.with_crc32(data) == data + struct.pack("<I", zlib.crc32(data))


@both
def test_packers_at_work_together_keep_their_own_bytes(module):
    outer = module.Packer(module.Codec(">B2s3h")).integer(7)
    inner = module.Packer(module.Codec("<H")).integer(258).finish()
    assert outer.raw(inner).integers(-1, 2, 3).finish() == b"\7\2\1\xff\xff\0\2\0\3"
