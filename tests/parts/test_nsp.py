"""NSP: against a real wheel's logged bytes, and two libraries."""

import math
import random
import struct

import numpy as np
import pytest
import sliplib
from crccheck.crc import Crc16Mcrf4Xx
from hypothesis import given
from hypothesis import strategies as st
from support.flights import EachCycle, flown
from support.parts import in_pieces

from flight.drivers.parts import nsp
from flight.wire import slip
from flight.wire.deframer import Deframer
from sim.devices.noise import Noise
from sim.devices.parts.nsp import SimulatedNspWheels
from sim.tables.wheels import Wheels

PYRAMID = {"axes": [[1, 0, 1], [0, 1, 1], [-1, 0, 1], [0, -1, 1]]}
NSP = {"wheels": PYRAMID, "parts": {"wheels": "nsp"}, "settle_s": 0}


def wheels():
    noise = Noise(np.random.default_rng(0))
    return SimulatedNspWheels(Wheels(**PYRAMID), [0x20, 0x21, 0x22, 0xC0], 0.1, noise)


def by_the_libraries(data):
    messages = [sliplib.decode(frame) for frame in data.split(b"\xc0") if frame]
    assert all(Crc16Mcrf4Xx.calcbytes(m[:-2], byteorder="little") == m[-2:] for m in messages)
    return [message[:-2] for message in messages]


def exchange(unit, request):
    unit.receive(request)
    return unit.transmit()


def test_the_bytes_that_a_real_wheel_exchanged():
    ping = nsp.request(0x20, nsp.PING)
    assert ping.startswith(bytes.fromhex("c0 20 11 80 49 32 c0"))
    assert exchange(wheels(), ping).startswith(bytes.fromhex("c0 11 20 a0"))
    refusal = exchange(wheels(), nsp.request(0x20, nsp.WRITE, bytes(6)))
    assert refusal == bytes.fromhex("c0 11 20 88 00 00 00 00 00 00 70 12 c0")


@given(
    st.lists(st.binary(max_size=40) | st.just(b"\xc0\xdb\xdc\xdd\xdb"), max_size=6), st.integers()
)
def test_replies_survive_any_content_and_chunking(bodies, seed):
    messages = [b"\x11\x20\xa7" + body for body in bodies]
    sealed = [m + Crc16Mcrf4Xx.calcbytes(m, byteorder="little") for m in messages]
    stream = b"noise\xc0" + b"".join(sliplib.encode(one).strip(b"\xc0") + b"\xc0" for one in sealed)
    deframer = Deframer(nsp.Replies())
    frames = [
        f for piece in in_pieces(stream, random.Random(seed), 9) for f in deframer.feed(piece)
    ]
    assert list(map(slip.content_of, frames)) == sealed
    assert [by_the_libraries(nsp.request(1, 8, body)) for body in bodies] == [
        [b"\x01\x11\x88" + body] for body in bodies
    ]


def test_a_wheel_spins_only_once_it_is_started():
    unit = wheels()
    for _ in range(2):
        exchange(unit, nsp.speed_request(0xC0, 600))
        for _ in range(20):
            unit.step()
        replies = by_the_libraries(exchange(unit, nsp.request(0xC0, nsp.READ, b"\x15")))
        exchange(unit, nsp.request(0xC0, nsp.START, struct.pack("<I", 0x20050000)))
    assert replies[0][:4] == b"\x11\xc0\xa7\x15"
    assert struct.unpack("<f", replies[0][4:])[0] == pytest.approx(20 * math.pi, rel=0.01)
    assert unit.rpm[:3] == [0, 0, 0]


def test_replies_collide_unless_the_requests_leave_room():
    requests = [nsp.speed_request(address, 0) for address in (0x20, 0x21, 0x22)]
    hasty = b"".join(one.rstrip(b"\xc0") + b"\xc0" for one in requests)
    reads = b"".join(nsp.request(a, nsp.READ, b"\x15").rstrip(b"\xc0") + b"\xc0" for a in (32, 33))

    def intact(data):
        return len(Deframer(nsp.Replies()).feed(exchange(wheels(), data)))

    assert intact(b"".join(requests)) == 3
    assert intact(hasty + reads) < 5


def test_a_wheel_that_resets_is_started_again_before_it_is_missed():
    def reset(cluster):
        if cluster.t_s == 60:
            cluster.satellites[1].wheel_unit.receive(nsp.request(0x21, nsp.START))

    flight = flown(EachCycle(reset), **NSP, duration_s=90)
    assert flight.errors[40:].max() < 3 and not flight.said("fault")
    assert flight.parts(1).unit.refused > 0
    assert min(map(abs, flight.cluster.satellites[1].wheel_unit.rpm)) > 1000  # idling, all four


def test_a_wheel_at_another_address_is_flown_without():
    def unplug(cluster):
        cluster.satellites[1].wheel_unit._addresses = [0x20, 0x21, 0x55, 0x23]

    flight = flown(EachCycle(unplug), **NSP, duration_s=150)
    assert [event["what"] for event in flight.said("fault")] == ["wheel 3 failed"]
    assert flight.errors[100:].max() < 3


def test_the_coils_beside_them_detumble():
    flight = flown(
        **NSP, duration_s=200, initial={"rate_deg_s": 15}, formation={"boresight_deg": []}
    )
    assert flight.modes[-1, 0] == "detumble"
    assert max(map(abs, flight.cluster.satellites[0].wheel_unit.dipole)) > 0.05
