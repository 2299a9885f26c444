"""Tables, merging and losses."""

import json
import math
import struct
import zlib
from datetime import UTC, datetime, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.recordings import (
    START_GPS_MS,
    START_UTC,
    body,
    event_body,
    flight_packets,
    flipped,
    kiss,
    satnogs,
    wheel_frame,
)

from flight import flags
from flight.drivers.mai400.telemetry import decode as decode_frame
from flight.wire.dictionary import ATTITUDE, EVENT, TELEMETRY, TIMING, Packet
from flight.wire.packets import PacketMaker
from ground.telemetry import Recording, catalogue, merge, read_telemetry, recording
from ground.telemetry.packet import decode_packet
from ground.telemetry.wheel import BLOCKS, column_names
from sim.errors import InputError


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")

    def read_files(*contents):
        paths = [folder / str(number) for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else b"".join(content))
        return read_telemetry(paths)

    return read_files


def packet(second=0, count=0, kind=TIMING, content=None, sat=0, boots=0, version=1):
    data = bytearray(
        PacketMaker(sat, boots).make(kind, START_GPS_MS + 1000 * second, content or body(kind))
    )
    data[2:4], data[13] = struct.pack(">H", 0xC000 | count % 16384), version
    return bytes(data[:-4]) + struct.pack("<I", zlib.crc32(data[:-4]))


def test_values_and_both_times(read):
    content = body(ATTITUDE, mode=2, flags=0x4002, wheel_y_rpm=-4321, error_arcmin=0.75)
    row = read(kiss([packet(5, 9, ATTITUDE, content, sat=3, boots=2)], delay_ms=7250))
    row = row.tables["attitude"].row(0, named=True)
    assert row["time_utc"] == datetime(2027, 3, 20, 12, 0, 5, tzinfo=UTC)
    assert row["received_utc"] == datetime(2027, 3, 20, 12, 0, 7, 250_000, tzinfo=UTC)
    assert (row["sat"], row["boots"], row["sequence"], row["mode"]) == (3, 2, 9, "track")
    assert (row["flags"], row["flags_set"]) == (0x4002, "aligned leading")
    assert (row["wheel_y_rpm"], row["error_arcmin"]) == (-4321, 0.75)


@settings(max_examples=25)
@given(st.sampled_from([kind for kind in TELEMETRY if kind.fields]), st.data())
def test_bulk_and_single_decoding_agree_on_any_body(read, kind, data):
    size = struct.calcsize(kind.layout)
    sent = packet(kind=kind, content=data.draw(st.binary(min_size=size, max_size=size)))
    single = decode_packet(sent)
    row = read(sent).tables[single.pop("packet")].drop("received_utc").row(0, named=True)
    assert row == {k: " ".join(v) if isinstance(v, list) else v for k, v in single.items()}


def test_unknown_values_show_raw_and_void_readings_are_absent(read):
    word = flags.NO_ATTITUDE | 1 << 31
    content = body(ATTITUDE, mode=77, flags=word, torque_x_mnm=math.nan, torque_y_mnm=math.inf)
    row = read(packet(kind=ATTITUDE, content=content)).tables["attitude"].row(0, named=True)
    assert (row["mode"], row["flags_set"]) == ("77", "no_attitude bit_31")
    absent = {name for name, value in row.items() if value is None}
    assert absent == {"received_utc", "torque_x_mnm", "torque_y_mnm"} | {
        f"q_est_{axis}" for axis in "xyzw"
    }


def test_events_keep_their_free_keys(read):
    odd = event_body("fault", what="é", raw=b"\x01\xff", level=math.nan, more=[{"a": 1}])
    result = read([packet(0, 0, EVENT, odd), packet(1, 1, EVENT, b"\x93\x01\x02\x03")])
    ((name, details),) = result.tables["event"].select("event", "details").rows()
    assert name == "fault"
    assert json.loads(details) == {"what": "é", "raw": "01ff", "level": None, "more": [{"a": 1}]}
    assert list(result.summary.undecodable.values()) == [1]


def test_another_dictionary_version_is_named(read):
    with pytest.raises(InputError, match="dictionary version 9"):
        read(packet(version=9))
    stranger = Packet(99, "stranger", "", [("x", "B", "")])
    result = read([packet(), packet(version=9), packet(kind=stranger), packet(content=b"short")])
    assert result.summary.packets == 1
    for warning, cause in zip(
        result.summary.warnings(), ["version 9", "APID 99", "25 bytes of timing"], strict=True
    ):
        assert cause in warning


def test_old_recordings_stay_readable_beside_new_ones(read, monkeypatch):
    old = Packet(TIMING.apid, "timing", "", [("cycle_us", "H", ""), ("heat_c", "d", "")])
    monkeypatch.setitem(catalogue.DICTIONARIES, 0, catalogue.Dictionary([old], {}, {}))
    sent = [packet(1, 1, content=body(TIMING, cycle_us=70_000, overruns=2))]
    sent.append(packet(0, 0, old, struct.pack(">Hd", 500, 21.5), version=0))
    table = read(sent).tables["timing"].select("cycle_us", "heat_c", "overruns")
    assert table.rows() == [(500, 21.5, None), (70_000, None, 2)]


def test_stations_merge_in_time_order_and_the_first_reception_is_kept(read):
    sent = [packet(second, second) for second in range(10)]
    result = read(satnogs(sent[4:]), sent[3:5], kiss(sent[:6], delay_ms=500))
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


def run_of(second, count, length=4, boots=0):
    return [packet(second + k, count + k, boots=boots) for k in range(length)]


@pytest.mark.parametrize(
    ("sent", "missing"),
    [
        pytest.param(run_of(0, 16382), 0, id="wrap"),
        pytest.param(run_of(0, 16378) + run_of(9, 16387), 5, id="loss across the wrap"),
        pytest.param(run_of(0, 0) + run_of(40_004, 40_004), 40_000, id="half a day between passes"),
        pytest.param(run_of(0, 12_000) + run_of(9, 0, boots=1), 0, id="reboot"),
        pytest.param(run_of(0, 12_000) + run_of(9, 2, boots=1), 2, id="loss after a reboot"),
        pytest.param(run_of(-START_GPS_MS // 1000, 0) + run_of(0, 4), 0, id="first fix since boot"),
        pytest.param(run_of(0, 12_000) + run_of(9, 0), 0, id="reboot that was not stored"),
        pytest.param(run_of(0, 0) + run_of(86_400, 4), 0, id="clock set forwards"),
        pytest.param(run_of(0, 0, 60) + run_of(20, 60, 60), 0, id="clock set back"),
        pytest.param(run_of(0, 0) + run_of(2, 4, 9), 0, id="clock set back a little"),
        pytest.param([*run_of(0, 0), packet(30, 4), *run_of(5, 5, 60)], 0, id="set until a fix"),
        pytest.param([packet(0, 0), packet(10**7, 1), packet(2, 2), *run_of(5, 5)], 2, id="a loss"),
        pytest.param([packet(0, n, EVENT, event_body("x")) for n in range(16381, 16387)], 0),
        pytest.param([packet(t, n, EVENT, event_body("x")) for t, n in ((0, 0), (1, 50))], 49),
    ],
)
def test_losses(read, sent, missing):
    summary = read(sent).summary
    assert (summary.packets, summary.missing) == (len(sent), missing)


def test_losses_are_counted_by_satellite_and_type(read):
    def kept(data):
        values = decode_packet(data)
        return (values["sat"], values["packet"]) != (1, "status") or values["sequence"] % 3 == 0

    streams = read(list(filter(kept, flight_packets(seconds=10)))).summary.streams
    assert [(s.sat, s.packet, s.packets, s.missing) for s in streams if s.missing] == [
        (1, "status", 4, 6)
    ]


def test_wheel_tables_agree_with_the_frame_decoder(read):
    frames = [wheel_frame(tick, rotating=struct.pack("<3f", 1.5, 2.1, tick)) for tick in range(32)]
    table = read(frames).tables["mai400"]
    assert table["time_utc"][5] == START_UTC + timedelta(seconds=1.25)
    for frame, row in zip(frames, table.iter_rows(named=True), strict=True):
        expected = {}
        for name, value in decode_frame(frame).items():
            values = value if isinstance(value, list) else [value]
            expected |= zip(column_names(name, len(values)), values, strict=True)
        present = {k: v for k, v in list(row.items())[7:] if v is not None}
        assert present == pytest.approx(expected, rel=1e-6, abs=1e-5)


def test_the_blocks_of_a_wheel_frame_are_valid_on_their_own(read):
    frames = [wheel_frame(tick) for tick in range(250, 262) if tick != 256]
    for index, at in ((1, 60), (2, 170), (3, 230)):
        frames[index] = flipped(frames[index], at)
    result = read(frames)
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
def test_a_wheel_that_restarts_keeps_its_order_and_loses_nothing(read, monkeypatch, chunk_size):
    monkeypatch.setattr(recording, "_CHUNK_SIZE", chunk_size)
    ticks = [*range(40), *range(30)]
    frames = [wheel_frame(tick, start_s=0) for tick in ticks]
    result = read(frames, frames[:50])
    table, (stream,) = result.tables["mai400"], result.summary.streams
    assert table["tlm_counter"].to_list() == ticks
    assert table["restarts"].to_list() == [0] * 40 + [1] * 30
    assert (stream.missing, stream.reboots, result.summary.duplicates) == (0, 1, 50)
