"""Our packets against the `spacepackets` library."""

import struct
import zlib

import pytest
from spacepackets.ccsds.spacepacket import PacketType, SequenceFlags, SpacePacketHeader
from support.micropython import run_micropython
from support.recordings import START_GPS_MS, body

from flight.wire import packets
from flight.wire.dictionary import ATTITUDE, COMMAND, EVENT, STATUS, TELEMETRY
from flight.wire.packets import MAX_SIZE, PacketMaker


@pytest.mark.parametrize("kind", [*TELEMETRY, COMMAND], ids=lambda kind: kind.name)
def test_spacepackets_parses_every_type(kind):
    maker = PacketMaker(sat=7, boots=3)
    for count in range(2):
        packet = maker.make(kind, START_GPS_MS + 250, body(kind))
        header = SpacePacketHeader.unpack(packet)
        assert (header.ccsds_version, header.apid, header.seq_count) == (0, kind.apid, count)
        assert header.packet_type == (PacketType.TC if kind is COMMAND else PacketType.TM)
        assert header.sec_header_flag
        assert header.seq_flags == SequenceFlags.UNSEGMENTED
        assert header.packet_len == len(packet) <= MAX_SIZE
        assert struct.unpack("<I", packet[-4:]) == (zlib.crc32(packet[:-4]),)
        assert (packets.sat_of(packet), packets.time_of(packet)) == (7, START_GPS_MS + 250)
        assert packets.body_of(packet) == body(kind)


def test_each_type_counts_on_its_own_and_wraps_at_14_bits():
    maker = PacketMaker(0)
    sent = [maker.make(ATTITUDE, 0, b"") for _ in range(2**14 + 1)][-2:]
    sent.append(maker.make(STATUS, 0, b""))
    assert [SpacePacketHeader.unpack(packet).seq_count for packet in sent] == [16383, 0, 0]


def test_a_packet_is_at_most_256_bytes():
    assert len(PacketMaker(0).make(EVENT, 0, bytes(236))) == 256
    with pytest.raises(ValueError, match="257"):
        PacketMaker(0).make(EVENT, 0, bytes(237))


def test_micropython_makes_and_finds_the_same_bytes():
    script = f"""
from flight.wire.deframer import Deframer
from flight.wire.dictionary import EVENT
from flight.wire.packets import PACKETS, PacketMaker
packet = PacketMaker(200, 65537).make(EVENT, {START_GPS_MS + 999}, b"body")
for found in Deframer(PACKETS).feed(packet[3:] + packet):
    print(found.hex())
"""
    expected = PacketMaker(200, 65537).make(EVENT, START_GPS_MS + 999, b"body")
    assert run_micropython(script).decode().split() == [expected.hex()]
