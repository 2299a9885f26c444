"""The onboard state, through power loss and a failing medium."""

import struct
import zlib

import msgpack
import pytest
from support.commanding import SAFE, Bench

from flight.comms.store import Medium, Store


def medium_holding(slots):
    medium = Medium()
    medium.slots = list(slots)
    return medium


TEARS = {
    "a truncated file": lambda old, new, at: new[:at],
    "overwritten in place": lambda old, new, at: new[:at] + old[at:],
    "erased flash": lambda old, new, at: new[:at].ljust(len(new), b"\xff"),
    "zero-filled": lambda old, new, at: new[:at].ljust(len(new), b"\0"),
}


@pytest.mark.parametrize("tear", TEARS.values(), ids=TEARS)
def test_power_loss_at_any_byte_leaves_the_old_state_or_the_new(tear):
    medium = Medium()
    store = Store(medium)
    for counter, padding in enumerate([40, 5, 90, 90, 10], start=1):
        old_state, old_slots = dict(store.state), list(medium.slots)
        store.state.update(counter=counter, settings={"note": "x" * padding})
        store.save()
        (slot,) = [k for k in (0, 1) if medium.slots[k] != old_slots[k]]
        record = medium.slots[slot]
        for at in range(len(record) + 1):
            torn = medium_holding(old_slots)
            torn.write(slot, tear(old_slots[slot], record, at))
            survivor = Store(torn)
            is_whole = torn.read(slot).startswith(record)
            assert survivor.state == (store.state if is_whole else old_state)

            # The next write must spare the record that survived.
            kept, before = dict(survivor.state), list(torn.slots)
            survivor.save()
            spared = [old for old, new in zip(before, torn.slots, strict=True) if old == new]
            assert Store(medium_holding([*spared, b""])).state == kept


def test_a_commands_effect_and_its_counter_are_saved_together():
    bench = Bench()
    before = list(bench.flash[0].slots)
    bench.command(SAFE)
    changed = [new for old, new in zip(before, bench.flash[0].slots, strict=True) if old != new]
    (record,) = changed
    version, _, length = struct.unpack_from(">BIH", record)
    assert (version, len(record)) == (1, 7 + length + 4)
    assert record[-4:] == struct.pack(">I", zlib.crc32(record[:-4]))
    state = msgpack.unpackb(record[7:-4])
    assert state["counter"] == 1
    assert state["settings"]["order"]


def test_a_record_of_another_format_is_not_read():
    body = struct.pack(">BIH", 2, 9, 1) + msgpack.packb(5)
    assert Store(medium_holding([body + struct.pack(">I", zlib.crc32(body)), b""])).state == {}


def test_an_unreadable_medium_gives_an_empty_state():
    class Broken(Medium):
        def read(self, slot):
            raise OSError(5, "I/O error")

    assert Store(Broken()).state == {}


def test_the_largest_state_fits():
    bench = Bench()
    later = {"do": "cancel", "at_ms": bench.cluster.time_ms + 10**6, "padding": "x" * 175}
    for _ in range(16):
        assert bench.command(later)["status"] == "queued"
    for _ in range(8):
        assert bench.command({"do": "nothing"})["status"] == "refused"
    assert "store_failed" not in bench.latest("attitude")["flags_set"]


@pytest.mark.parametrize("fault", ["full", "read-only"])
def test_a_failing_store_never_stops_control(fault):
    bench = Bench()
    bench.command({"do": "parameter", "name": "max_wheel_rpm", "value": 9000})
    for flash in bench.flash:
        flash.fault = fault
    bench.reboot()
    assert bench.command({"do": "target", "kind": "own-nadir"})["status"] == "done"
    bench.run(40)
    for sat, score in enumerate(bench.cluster.observer.scores):
        assert score.error_arcmin < 3
        assert "store_failed" in bench.latest("attitude", sat)["flags_set"]
        assert bench.latest("status", sat)["exceptions"] == 0
    assert Store(bench.flash[0]).state["settings"] == {"max_wheel_rpm": 9000}

    bench.flash[0].fault = None
    bench.command({"do": "cancel"})
    assert "store_failed" not in bench.latest("attitude")["flags_set"]
    assert Store(bench.flash[0]).state["settings"]["target"]["kind"] == "own-nadir"
