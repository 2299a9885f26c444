"""Tables and merging."""

import json
import math
import struct
from datetime import UTC, datetime, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.recordings import (
    START_UTC,
    body,
    decoded,
    event_body,
    flipped,
    kiss,
    packet,
    satnogs,
    wheel_frame,
)

from flight import flags
from flight.drivers.mai400.telemetry import decode as decode_frame
from flight.wire.definition import Packet
from flight.wire.dictionary import ATTITUDE, EVENT, TELEMETRY, TIMING
from ground.telemetry import Recording, catalogue, merge, recording
from ground.telemetry.packet import decode_packet
from ground.telemetry.wheel import BLOCKS, column_names
from sim.errors import InputError


def test_values_and_both_times():
    content = body(ATTITUDE, mode=2, flags=0x4002, wheel_y_rpm=-4321, error_arcmin=0.75)
    row = decoded(kiss([packet(5, 9, ATTITUDE, content, sat=3, boots=2)], delay_ms=7250))
    row = row.tables["attitude"].row(0, named=True)
    assert row["time_utc"] == datetime(2027, 3, 20, 12, 0, 5, tzinfo=UTC)
    assert row["received_utc"] == datetime(2027, 3, 20, 12, 0, 7, 250_000, tzinfo=UTC)
    assert (row["sat"], row["boots"], row["sequence"], row["mode"]) == (3, 2, 9, "track")
    assert (row["flags"], row["flags_set"]) == (0x4002, "aligned leading")
    assert (row["wheel_y_rpm"], row["error_arcmin"]) == (-4321, 0.75)


@settings(max_examples=25)
@given(st.sampled_from([kind for kind in TELEMETRY if kind.fields]), st.data())
def test_bulk_and_single_decoding_agree_on_any_body(kind, data):
    size = struct.calcsize(kind.layout)
    sent = packet(kind=kind, content=data.draw(st.binary(min_size=size, max_size=size)))
    single = decode_packet(sent)
    row = decoded(sent).tables[single.pop("packet")].drop("received_utc").row(0, named=True)
    assert row == {k: " ".join(v) if isinstance(v, list) else v for k, v in single.items()}


def test_unknown_values_show_raw_and_void_readings_are_absent():
    word = flags.NO_ATTITUDE | 1 << 31
    content = body(ATTITUDE, mode=77, flags=word, torque_x_mnm=math.nan, torque_y_mnm=math.inf)
    row = decoded(packet(kind=ATTITUDE, content=content)).tables["attitude"].row(0, named=True)
    assert (row["mode"], row["flags_set"]) == ("77", "no_attitude bit_31")
    absent = {name for name, value in row.items() if value is None}
    assert absent == {"received_utc", "torque_x_mnm", "torque_y_mnm"} | {
        f"q_est_{axis}" for axis in "xyzw"
    }


def test_events_keep_their_free_keys():
    odd = event_body("fault", what="é", raw=b"\x01\xff", level=math.nan, more=[{"a": 1}])
    result = decoded([packet(0, 0, EVENT, odd), packet(1, 1, EVENT, b"\x93\x01\x02\x03")])
    ((name, details),) = result.tables["event"].select("event", "details").rows()
    assert name == "fault"
    assert json.loads(details) == {"what": "é", "raw": "01ff", "level": None, "more": [{"a": 1}]}
    assert list(result.summary.undecodable.values()) == [1]


def test_another_dictionary_version_is_named():
    with pytest.raises(InputError, match="dictionary version 9"):
        decoded(packet(version=9))
    stranger = Packet(99, "stranger", "", [("x", "B", "")])
    result = decoded([packet(), packet(version=9), packet(kind=stranger), packet(content=b"short")])
    assert result.summary.packets == 1
    for warning, cause in zip(
        result.summary.warnings(), ["version 9", "APID 99", "25 bytes of timing"], strict=True
    ):
        assert cause in warning


def test_old_recordings_stay_readable_beside_new_ones(monkeypatch):
    old = Packet(TIMING.apid, "timing", "", [("cycle_us", "H", ""), ("heat_c", "d", "")])
    monkeypatch.setitem(catalogue.DICTIONARIES, 0, catalogue.Dictionary([old], {}, {}))
    sent = [packet(1, 1, content=body(TIMING, cycle_us=70_000, overruns=2))]
    sent.append(packet(0, 0, old, struct.pack(">Hd", 500, 21.5), version=0))
    table = decoded(sent).tables["timing"].select("cycle_us", "heat_c", "overruns")
    assert table.rows() == [(500, 21.5, None), (70_000, None, 2)]


def test_stations_merge_in_time_order_and_the_first_reception_is_kept():
    sent = [packet(second, second) for second in range(10)]
    result = decoded(satnogs(sent[4:]), sent[3:5], kiss(sent[:6], delay_ms=500))
    table, summary = result.tables["timing"], result.summary
    assert table["sequence"].to_list() == list(range(10))
    delays = (table["received_utc"] - START_UTC) / timedelta(seconds=1)
    assert delays.to_list() == [0.5, 1.5, 2.5, 3.5, 0, 1, 2, 3, 4, 5]
    assert (summary.packets, summary.duplicates, summary.missing) == (10, 4, 0)


@settings(max_examples=10)
@given(st.lists(st.lists(st.integers(0, 60), min_size=1, max_size=40), min_size=1, max_size=3))
def test_the_merge_is_exact_whatever_the_batches(tmp_path_factory, files):
    paths = [tmp_path_factory.mktemp("merge") / "file" for _ in files]
    for path, numbers in zip(paths, files, strict=True):
        path.write_bytes(b"".join(packet(n // 2, n // 2, sat=n % 2) for n in numbers))
    distinct = sorted({n for numbers in files for n in numbers})
    by_sat = [[n // 2 for n in distinct if n % 2 == sat] for sat in (0, 1)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(merge, "_BLOCK_ROWS", 3)
        patch.setattr(recording, "_CHUNK_SIZE", 300)
        with Recording(paths) as merged:
            table, summary = pl.concat(merged.batches("timing", rows=5)), merged.summary()
    assert (2 * table["sequence"] + table["sat"]).to_list() == distinct
    assert summary.duplicates == sum(map(len, files)) - len(distinct)
    assert summary.missing == sum(own[-1] - own[0] + 1 - len(own) for own in by_sat if own)


def test_wheel_tables_agree_with_the_frame_decoder():
    frames = [wheel_frame(tick, rotating=struct.pack("<3f", 1.5, 2.1, tick)) for tick in range(32)]
    table = decoded(frames).tables["mai400"]
    assert table["time_utc"][5] == START_UTC + timedelta(seconds=1.25)
    for frame, row in zip(frames, table.iter_rows(named=True), strict=True):
        expected = {}
        for name, value in decode_frame(frame).items():
            values = value if isinstance(value, list) else [value]
            expected |= zip(column_names(name, len(values)), values, strict=True)
        present = {k: v for k, v in list(row.items())[7:] if v is not None}
        assert present == pytest.approx(expected, rel=1e-6, abs=1e-5)


def test_the_blocks_of_a_wheel_frame_are_valid_on_their_own():
    frames = [wheel_frame(tick) for tick in range(250, 262) if tick != 256]
    for index, at in ((1, 60), (2, 170), (3, 230)):
        frames[index] = flipped(frames[index], at)
    result = decoded(frames)
    table = result.tables["mai400"][:4]
    assert table.select(BLOCKS).rows() == [
        (True, True, True),
        (False, True, True),
        (True, False, True),
        (True, True, False),
    ]
    assert table["wheel_y_rpm"].to_list() == [-200, None, -200, -200]
    assert table["time_utc"].is_null().to_list() == [False, True, False, False]
    assert table["horizon_0_raw"].to_list() == [256, 256, None, 256]
    assert table["imu_rate_x_deg_s"].to_list() == [8.75, 8.75, 8.75, None]
    assert (result.summary.missing, result.summary.damaged_blocks) == (1, 3)


@pytest.mark.parametrize("chunk_size", [500, 10**6])
def test_a_wheel_that_restarts_keeps_its_order_and_loses_nothing(monkeypatch, chunk_size):
    monkeypatch.setattr(recording, "_CHUNK_SIZE", chunk_size)
    ticks = [*range(40), *range(30)]
    frames = [wheel_frame(tick, start_s=0) for tick in ticks]
    result = decoded(frames, frames[:50])
    table, (stream,) = result.tables["mai400"], result.summary.streams
    assert table["tlm_counter"].to_list() == ticks
    assert table["restarts"].to_list() == [0] * 40 + [1] * 30
    assert (stream.missing, stream.reboots, result.summary.duplicates) == (0, 1, 50)
