"""However a stream is cut and damaged, exactly its intact frames come out."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.recordings import flight_packets, flipped, in_chunks, wheel_frame

from flight.drivers.mai400.framing import FRAMES
from flight.wire.deframer import Deframer
from flight.wire.dictionary import EVENT
from flight.wire.packets import MAX_SIZE, PACKETS, PacketMaker

SENT = flight_packets(seconds=3)
FALSE_HEADER = b"\x08\x01\xc0\x00\x00\xf9"  # promises the longest packet


@st.composite
def damaged_streams(draw):
    pieces = []
    for packet in SENT:
        at = draw(st.integers(1, len(packet) - 1))
        choices = [packet, packet[:at], packet[at:], flipped(packet, at, at % 8)]
        pieces.append(draw(st.just(packet) | st.sampled_from(choices)))
        pieces.append(draw(st.sampled_from([b"", FALSE_HEADER, b"\x08"]) | st.binary(max_size=20)))
    return b"".join(pieces)


@given(damaged_streams(), st.integers(1, 400))
def test_recovers_exactly_the_intact_packets_and_accounts_for_the_rest(stream, chunk_size):
    deframer = Deframer(PACKETS)
    deframer.gaps = []
    intact = [packet for packet in SENT if packet in stream]
    assert in_chunks(deframer, stream, chunk_size) == intact
    assert deframer.offset == len(stream)
    assert deframer.skipped == len(stream) - sum(map(len, intact))
    rest = bytearray(stream)
    for offset, size in reversed(deframer.gaps):
        del rest[offset : offset + size]
    assert rest == b"".join(intact)


def test_every_cut_and_every_flipped_bit_costs_one_packet():
    first, middle, last = SENT[:3]
    spoiled = [flipped(middle, at, bit) for at in range(len(middle)) for bit in range(8)]
    spoiled += [part for at in range(1, len(middle)) for part in (middle[:at], middle[at:])]
    for damage in spoiled:
        assert in_chunks(Deframer(PACKETS), first + damage + last, 1000) == [first, last]


def test_a_wheel_frame_cut_anywhere_spares_the_next():
    first, middle, last = map(wheel_frame, range(3))
    for at in range(1, 219):  # past its last block's header, a cut is a matter for that block's CRC
        assert in_chunks(Deframer(FRAMES), first + middle[:at] + last, 100) == [first, last]


def test_a_packet_inside_a_packet_is_only_data():
    outer = PacketMaker(0).make(EVENT, 0, SENT[0])
    assert in_chunks(Deframer(PACKETS), outer, 7) == [outer]


@pytest.mark.parametrize(
    "noise", [random.Random(1).randbytes(40_000), FALSE_HEADER * 5000], ids=len
)
def test_noise_gives_nothing_and_is_not_hoarded(noise):
    deframer = Deframer(PACKETS)
    for end in range(100, len(noise) + 1, 100):
        assert deframer.feed(noise[end - 100 : end]) == []
        assert end - deframer.offset < MAX_SIZE
