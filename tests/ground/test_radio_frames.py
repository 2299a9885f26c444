"""Packets behind a radio's own header, across frames, and from SatNOGS and gr-satellites."""

import json
import random
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.recordings import (
    START_UNIX_MS,
    ax25,
    decoded,
    flight_packets,
    gr_satellites,
    kiss,
    read,
    rows_of,
    satnogs,
    satnogs_json,
    satnogs_records,
)

from ground.telemetry import read_telemetry
from ground.telemetry.containers import lines, unwrap
from ground.telemetry.containers.reader import FOREIGN
from sim.errors import InputError

CASES = Path(__file__).parents[1] / "cases"
SENT = flight_packets(seconds=2)
TIMED = {packet: START_UNIX_MS + 1000 * n for n, packet in enumerate(SENT)}
FILES = {
    "KISS": kiss,
    "SatNOGS export": satnogs,
    "SatNOGS JSON": satnogs_json,
    "gr-satellites hex dump": gr_satellites,
}


@st.composite
def radios(draw):
    """Each wraps a payload in a header and a trailer that differ from frame to frame."""
    header, trailer = draw(st.integers(0, 8)), draw(st.sampled_from([0, 2, 4, 8]))
    outer, noise = draw(st.sampled_from([bytes, ax25])), random.Random(draw(st.integers(0, 999)))
    return lambda payload: outer(noise.randbytes(header) + payload + noise.randbytes(trailer))


def cut(data, size):
    return [piece for _, piece in rows_of(data, size)]


def test_a_csp_header_does_not_cost_the_reception_time():
    attitude = read_telemetry(CASES / "csp-header.txt").tables["attitude"]
    assert attitude["received_utc"].to_list() == [datetime(2027, 3, 20, 12, 0, 6, tzinfo=UTC)]


@given(st.sampled_from(list(FILES)), radios())
def test_any_radios_header_and_trailer_are_passed_over(name, radio):
    found, reader = read(FILES[name](SENT, wrap=radio))
    assert dict(found) == (dict.fromkeys(SENT) if name.startswith("gr") else TIMED)
    assert (reader.name, reader.skipped.size) == (name, 0)


@given(st.sampled_from(list(FILES)), radios(), st.integers(16, 250), st.booleans())
def test_packets_are_joined_across_frames(name, radio, size, each_starts_a_frame):
    streams = SENT if each_starts_a_frame else [b"".join(SENT)]
    pieces = [piece for stream in streams for piece in cut(stream, size)]
    found, reader = read(FILES[name](pieces, wrap=radio))
    assert sorted(packet for packet, _ in found) == sorted(SENT)
    assert (reader.name, reader.skipped.size) == (name, 0)


@pytest.mark.parametrize("name", FILES)
def test_a_long_file_of_pieces_is_named_for_what_it_is(name):
    sent = flight_packets(seconds=25)
    found, reader = read(FILES[name](cut(b"".join(sent), 200)))
    assert (sorted(packet for packet, _ in found), reader.name) == (sorted(sent), name)


def test_a_trailer_that_ends_like_a_packets_start_adds_no_duplicate():
    found, reader = read(kiss(SENT, wrap=lambda packet: b"CSP!" + packet + b"crc\x08"))
    assert (found, reader.skipped.size) == (list(TIMED.items()), 0)


@pytest.mark.parametrize("seed", range(4))
def test_lines_of_pieces_are_not_taken_for_kiss(seed):
    """Past a count of 255, no packet's header holds the byte that ends a KISS frame."""
    sent, noise = flight_packets(seconds=330, sats=1)[570 + 9 * seed :], random.Random(seed)
    frames = [ax25(noise.randbytes(4) + piece) for piece in cut(b"".join(sent), 256)]
    frames.insert(1, ax25(b"Hello from orbit", "OTHER"))
    found, reader = read("\n".join(frame.hex() for frame in frames).encode())
    assert ([packet for packet, _ in found], reader.name) == (sent, "hex frames")


def test_a_joined_packet_is_received_with_its_last_piece():
    assert read(satnogs(cut(SENT[0], 40)))[0] == [(SENT[0], START_UNIX_MS + 2000)]


@pytest.mark.parametrize("order", [list, reversed])
def test_pieces_of_the_same_second_may_run_either_way(order):
    rows = satnogs(cut(b"".join(SENT), 50), per_second=4).splitlines(keepends=True)
    assert sorted(packet for packet, _ in read(b"".join(order(rows)))[0]) == sorted(SENT)


@settings(max_examples=30)
@given(st.sampled_from(list(FILES)), st.integers(30, 200), st.data())
def test_a_lost_frame_costs_only_the_packets_in_it(name, size, data):
    stream = b"".join(SENT)
    pieces = cut(stream, size)
    lost = data.draw(st.integers(0, len(pieces) - 1))
    del pieces[lost]
    before, after = stream[: lost * size], stream[(lost + 1) * size :]
    spared = {packet for packet in SENT if packet in before or packet in after}
    found, reader = read(FILES[name](pieces))
    assert spared <= {packet for packet, _ in found} <= set(SENT)
    if SENT[0] in spared and name == "KISS":  # once its callsign is known to be ours
        assert reader.skipped.foreign_frames == 0


def test_pieces_are_joined_past_another_spacecraft_and_a_second_station():
    ours = [ax25(piece) for piece in cut(SENT[0], 40)]
    other = ax25(b"Hello from another orbit", "OTHER")
    found, reader = read(satnogs([ours[0], other, ours[1], ours[1], ours[2]], wrap=bytes))
    assert [packet for packet, _ in found] == SENT[:1]
    assert [skip.at for skip in reader.skipped.places if skip.reason == FOREIGN] == [4]


def test_pieces_are_joined_across_the_batches_that_are_sorted(monkeypatch):
    monkeypatch.setattr(unwrap, "_MOST_SORTED", 12)
    monkeypatch.setattr(unwrap, "_MOST_WAITING", 5)
    found, reader = read(satnogs(cut(b"".join(SENT), 35)))
    assert (sorted(packet for packet, _ in found), reader.skipped.size) == (sorted(SENT), 0)


@given(st.permutations(range(4)), st.sampled_from("|,;\t"), st.sampled_from(["{}", '"{}"']))
def test_satnogs_columns_in_any_order(order, separator, cell):
    rows = [row.split("|") for row in satnogs(SENT, more="|600012|DL1ABC").decode().splitlines()]
    text = "\n".join(separator.join(cell.format(row[k]) for k in order) for row in rows)
    found, reader = read(text.encode())
    assert (dict(found), reader.skipped.size) == (TIMED, 0)


def test_an_ambiguous_reception_time_is_left_blank_with_a_warning():
    result = decoded(satnogs(SENT).replace(b"2027-03-20", b"03/04/2027"))
    assert result.tables["attitude"]["received_utc"].to_list() == [None] * 4
    (warning,) = result.summary.warnings()
    assert "line 1: the reception time is not YYYY-MM-DD" in warning


JSON_FORMS = {
    "list": lambda records, dumps: dumps(records),
    "page": lambda records, dumps: dumps({"next": "?cursor=a%3D", "results": records}),
    "pages": lambda records, dumps: dumps(records[:3]) + dumps({"results": records[3:]}),
    "lines": lambda records, dumps: "\n".join(map(dumps, records)),
}


@given(
    st.sampled_from(list(JSON_FORMS)),
    st.sampled_from([None, 2, "\t"]),
    st.permutations(list(satnogs_records(SENT)[0])),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.booleans(),
)
def test_satnogs_json_however_it_was_saved(form, indent, keys, encoding, in_ascii):
    records = [{key: record[key] for key in keys} for record in satnogs_records(SENT)]
    dumps = json.JSONEncoder(indent=indent, ensure_ascii=in_ascii).encode
    found, reader = read(JSON_FORMS[form](records, dumps).encode(encoding))
    assert (dict(found), reader.name, reader.skipped.size) == (TIMED, "SatNOGS JSON", 0)


def test_satnogs_json_on_one_line_beyond_the_limit(monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINE", 500)
    found, reader = read(satnogs_json(SENT), chunk_size=99)
    assert (dict(found), reader.skipped.size) == (TIMED, 0)


def test_satnogs_records_fail_one_by_one():
    records = satnogs_records(SENT[:4])[::-1]
    records[1]["frame"], records[2]["timestamp"] = "not hex", "yesterday"
    text = "\n".join(map(json.dumps, records))
    found, reader = read(text[: text.rindex('"observer"') - 20].encode())
    assert found == [(SENT[0], START_UNIX_MS), (SENT[2], None)]
    assert [skip.at for skip in reader.skipped.places] == [2, 3, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [(b'{"detail": "Invalid token."}', "no telemetry found"), (b"[" * 10**5, "nested more than")],
    ids=["refusal", "deep"],
)
def test_json_without_frames_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        decoded(text)


@pytest.mark.parametrize("old", [False, True])
def test_a_gr_satellites_dump_among_other_output(old):
    other = gr_satellites([ax25(b"Hello from orbit", "OTHER")], bytes, old)
    found, reader = read(b"Using Volk machine: avx2\n" + other + gr_satellites(SENT, old=old))
    assert ([packet for packet, _ in found], reader.name) == (SENT, "gr-satellites hex dump")
    assert [skip.at for skip in reader.skipped.places] == [1, 2]
    assert reader.skipped.foreign_frames == 1
