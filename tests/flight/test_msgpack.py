"""The onboard MessagePack against the `msgpack` library."""

import msgpack as reference
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.micropython import run_micropython

from flight.wire.msgpack import MAX_DEPTH, MAX_SIZE, pack, unpack

POWERS = (0, 5, 7, 8, 15, 16, 30, 31, 32, 62, 63, 64)  # 30 and 62 end MicroPython's small integers
NEAR_POWERS = {sign * 2**n + step for n in POWERS for sign in (1, -1) for step in (-1, 0, 1)}
INTEGERS = sorted(n for n in NEAR_POWERS if -(2**63) <= n < 2**64)
LENGTHS = (0, 1, 15, 16, 31, 32, 255, 256)


def nested(depth):
    return [nested(depth - 1)] if depth else 0


BOUNDARIES = [
    *(None, True, False, 0.0, -0.0, 1.5, 1e-300, float("inf"), "é€𝄞", "é" * 16, {"a": [{}]}),
    *INTEGERS,
    *(kind * length for kind in ("x", b"\xc0", [7]) for length in (*LENGTHS, MAX_SIZE - 3)),
    *(dict.fromkeys(range(length), 1) for length in LENGTHS),
    nested(MAX_DEPTH),
]
# Valid, though no encoder that takes the shortest form writes them.
LONG_FORMS = [
    bytes.fromhex(text)
    for text in (
        *("cc01", "cd0001", "ce00000001", "cf0000000000000001", "d001", "d1ffff", "d2ffffffff"),
        *("d3ffffffffffffffff", "ca3fc00000", "d90141", "da000141", "db0000000141", "c5000141"),
        *("c60000000141", "dc000101", "dd0000000101", "de00010102", "df000000010102"),
    )
]
REFUSED = [
    *(b"", b"\xc1", b"\x01\x01", b"\xd4\x01\x00", b"\xc7\x00\x01", b"\xa1\xff", b"\x81\x90\x00"),
    *(b"\xa2\xc3", b"\xa1\x80", b"\xcb\x00", b"\x92\x00", b"\x81\x00"),
    *(bytes([tag]) + b"\xff\xff\xff\xff" + bytes(50) for tag in (0xC6, 0xDB, 0xDD, 0xDF)),
    reference.packb(nested(MAX_DEPTH + 1)),
    b"\x91" * 5000,
    b"\x81\x00" * 4000,
    reference.packb(bytes(MAX_SIZE - 2)),
]

values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-(2**63), 2**64 - 1)
    | st.floats(allow_nan=False)
    | st.text(max_size=40)
    | st.binary(max_size=40),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.text(max_size=5), inner),
    max_leaves=8,
)


def read(data):
    return reference.unpackb(data, strict_map_key=False)


def test_agrees_both_ways_at_every_boundary():
    for value in BOUNDARIES:
        assert pack(value) == reference.packb(value)
        assert repr(unpack(reference.packb(value))) == repr(value)
    assert [repr(unpack(data)) for data in LONG_FORMS] == [repr(read(data)) for data in LONG_FORMS]


@given(values)
def test_agrees_on_any_value(value):
    assert pack(value) == reference.packb(value)
    assert unpack(pack(value)) == value


@given(values, st.data())
def test_a_message_cut_short_is_refused(value, data):
    packed = pack(value)
    with pytest.raises(ValueError, match="cut short"):
        unpack(packed[: data.draw(st.integers(0, len(packed) - 1))])


@pytest.mark.parametrize("data", REFUSED, ids=lambda data: data[:6].hex())
def test_refuses_bad_deep_and_large_messages(data):
    with pytest.raises(ValueError):
        unpack(data)


def test_refuses_to_pack_what_it_could_not_unpack():
    endless = []
    endless.append(endless)
    too_large = ("x" * (MAX_SIZE - 2), "x" * 65536, [0] * 65536, [bytes(5000)] * 2)
    for value in (2**64, -(2**63) - 1, nested(MAX_DEPTH + 1), endless, {1}, *too_large):
        with pytest.raises(ValueError):
            pack(value)


BOARD_SCRIPT = """
import sys
from flight.wire.msgpack import pack, unpack
for line in sys.stdin:
    text, literal = line.split(" ", 1)
    try:
        value = unpack(bytes.fromhex(text))
    except ValueError:
        print("refused")
        continue
    expected = eval(literal, {"inf": float("inf")})
    print(pack(expected).hex() if value == expected else "misread")
"""


def test_agrees_under_micropython():
    good = [reference.packb(value) for value in BOUNDARIES] + LONG_FORMS
    lines = [f"{data.hex()} {read(data)!a}\n" for data in good]
    lines += [f"{data.hex()} None\n" for data in REFUSED]
    answers = run_micropython(BOARD_SCRIPT, "".join(lines).encode()).decode().split()
    assert answers[len(good) :] == ["refused"] * len(REFUSED)
    for data, answer in zip(good, answers, strict=False):
        value = read(data)
        if isinstance(value, dict):  # MicroPython's maps keep no order
            assert read(bytes.fromhex(answer)) == value
            assert len(answer) == 2 * len(reference.packb(value))
        else:
            assert answer == reference.packb(value).hex()
