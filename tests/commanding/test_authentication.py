"""A forged, altered or replayed packet does nothing."""

import hmac
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commanding import KEY, SAFE, Bench, command_packet, sealed, signed
from support.micropython import run_micropython

from flight.wire.auth import Signer
from flight.wire.dictionary import BEACON
from sim.devices.computer import Computer

TRACK = {"do": "mode", "mode": "track"}

# Cases 1 to 3 and the truncated case 5. HMAC pads a short key with zeros.
RFC_4231 = [
    (b"\x0b" * 20, b"Hi There", "b0344c61d8db38535ca8afceaf0bf12b"),
    (b"Jefe", b"what do ya want for nothing?", "5bdcc146bf60754e6a042426089575c7"),
    (b"\xaa" * 20, b"\xdd" * 50, "773ea91e36800e46854db8ebd09181a7"),
    (b"\x0c" * 20, b"Test With Truncation", "a3b6167473100ee06e0c796c2955552b"),
]


def test_signatures_match_rfc_4231_on_both_runtimes():
    cases = [(key.ljust(32, b"\0"), message) for key, message, _ in RFC_4231]
    expected = [signature for _, _, signature in RFC_4231]
    assert [Signer(key).sign(message).hex() for key, message in cases] == expected
    script = f"""
from flight.wire.auth import Signer
for key, message in {cases!r}:
    print(Signer(key).sign(message).hex())
"""
    assert run_micropython(script).decode().split() == expected


@given(st.binary(min_size=32, max_size=32), st.binary(max_size=300))
def test_signatures_match_the_standard_library(key, message):
    signature = hmac.digest(key, message, "sha256")[:16]
    assert Signer(key).sign(message) == signature
    assert Signer(key).verify(message, signature)
    assert not Signer(key).verify(message, signature[:15])


def test_a_command_with_any_byte_altered_does_nothing():
    bench = Bench()
    genuine = bench.packet(SAFE, 1)
    for at in range(len(genuine) - 4):
        altered = bytearray(genuine[:-4])
        altered[at] ^= 1
        for sat in (0, 1):
            assert bench.inject(sealed(bytes(altered)), sat, seconds=0.25) == []
    bench.run(1)
    assert [bench.latest("status", sat)["command_counter"] for sat in (0, 1)] == [0, 0]
    assert bench.inject(genuine)[0]["status"] == "done"


def test_a_forgery_is_counted_and_does_not_move_the_counter():
    bench = Bench()
    assert bench.inject(bench.packet(SAFE, 1000, key=bytes(32))) == []
    assert bench.inject(bench.packet(SAFE, 1000, sat=1), sat=0) == []
    status = bench.latest("status")
    assert (status["command_counter"], status["commands_rejected"]) == (0, 1)
    assert bench.mode() == "track"


@pytest.mark.parametrize("store", ["good", "read-only", "full", "erased"])
def test_a_replay_does_nothing_also_after_a_reboot(store):
    bench = Bench()
    bench.flash[0].fault = store if store in ("read-only", "full") else None
    recorded = bench.packet(SAFE, 1)
    assert bench.inject(recorded)
    bench.command(TRACK)
    assert bench.inject(recorded) == []
    if store == "erased":
        bench.flash[0].slots = [b"", b""]
    bench.reboot()
    assert bench.inject(recorded) == []
    assert bench.mode() != "safe"
    assert bench.latest("status")["command_counter"] == (2 if store == "good" else 0)
    assert bench.command(SAFE)["status"] == "done"


def test_the_counter_alone_stops_a_replay_while_the_clock_is_unset():
    bench = Bench(fault=[{"kind": "gnss-outage", "at_s": 3}])
    recorded = bench.packet(SAFE, 1)
    bench.inject(recorded)
    bench.command(TRACK)
    bench.reboot()
    assert not bench.parts().clock.is_set
    assert bench.inject(recorded) == []
    bench.flash[0].slots, bench.flash[0].fault = [b"", b""], "read-only"
    bench.reboot()
    assert bench.inject(recorded) == []


def test_a_retry_is_answered_again_but_runs_once():
    bench = Bench()
    reset = {"do": "reset-wheel", "id": 77}
    first = bench.packet(reset, 1)
    answers = bench.inject(first) + bench.inject(first)
    bench.command(TRACK | {"id": 78})
    bench.reboot()
    answers += bench.inject(bench.packet(reset, 3))
    assert [(one["id"], one["counter"], one["status"]) for one in answers] == [
        (77, 1, "done"),
        (77, 1, "done"),
        (77, 3, "done"),
    ]
    assert [event["event"] for event in bench.events].count("wheel-reset") == 1


def test_another_command_under_the_same_counter_is_not_told_that_it_ran():
    bench = Bench()
    bench.inject(bench.packet(TRACK | {"id": 1}, 1))
    assert bench.inject(bench.packet(SAFE | {"id": 2}, 1)) == []


def test_one_command_cannot_use_up_the_counter():
    bench = Bench()
    assert bench.inject(bench.packet(SAFE, 2**32 - 1)) == []
    assert bench.inject(bench.packet(SAFE, 65536))


def test_a_flood_gets_a_bounded_share_of_the_cycle():
    bench = Bench()
    assert len(bench.inject(bench.packet(TRACK, 1) * 50)) == 4
    assert bench.latest("status")["commands_rejected"] == 46


def test_a_command_is_found_in_noise_and_across_cycles():
    bench = Bench()
    stream = b"\x18\x10\xc0\x00\x00\xf0" + command_packet(SAFE, 1, bench.cluster.time_ms)
    assert bench.inject(stream[:30], seconds=0.25) == []
    assert bench.inject(stream[30:])[0]["status"] == "done"


class Tap(Computer):
    """Records what a satellite sends on the crosslink."""

    def __init__(self, satellite):
        self.inner, self.port, self.sent = satellite.computer, satellite.ports.crosslink, []
        satellite.computer = self

    def cycle(self, tick_ms):
        self.inner.cycle(tick_ms)
        if data := self.port.collect():
            self.sent.append(data)
            self.port.write(data)


@pytest.fixture
def cut_off():
    """A follower out of reach since t = 4 s, and the leader's beacons from before and after."""
    bench = Bench(fault=[{"kind": "link-outage", "sat": 1, "at_s": 4}])
    tap = Tap(bench.cluster.satellites[0])
    bench.run(3)
    return bench, tap.sent[0], tap.sent[-1]


def is_accepted(bench, beacon):
    link = bench.parts(1).succession
    before = link.received, link.target
    bench.cluster.satellites[1].ports.crosslink.deliver(beacon)
    bench.run(0.25)
    return (link.received, link.target) != before


def test_a_forged_or_altered_beacon_does_nothing(cut_off):
    bench, _, fresh = cut_off
    values = list(struct.unpack_from(BEACON.layout, fresh, 16))
    values[3:6] = bench.cluster.time_ms, 1, 45.0  # a newer target, on the ground
    altered = fresh[:16] + struct.pack(BEACON.layout, *values)
    assert not is_accepted(bench, sealed(altered + fresh[-20:-4]))
    assert not is_accepted(bench, signed(altered, bytes(32)))
    assert bench.parts(1).crosslink.rejected == 2
    assert is_accepted(bench, signed(altered, KEY))


def test_a_replayed_beacon_does_nothing(cut_off):
    bench, heard, fresh = cut_off
    assert not is_accepted(bench, heard)
    assert is_accepted(bench, fresh)
    assert not is_accepted(bench, fresh)


@pytest.mark.parametrize("wait_s", [0, 30])
def test_a_replayed_beacon_does_nothing_after_a_reboot(cut_off, wait_s):
    bench, heard, _ = cut_off
    bench.run(wait_s)
    bench.reboot(1)
    assert not is_accepted(bench, heard)
