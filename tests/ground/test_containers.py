"""Recognising and reading each container, clean and damaged."""

import random
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.recordings import (
    CONTAINERS,
    START_UNIX_MS,
    ax25,
    flight_packets,
    flipped,
    kiss,
    kiss_frame,
    read,
    rows_of,
    satnogs,
    wheel_frame,
    xxd,
)

from ground.telemetry.containers import lines
from ground.telemetry.containers.reader import DAMAGED, FOREIGN, MAX_PLACES

SENT = flight_packets(seconds=2)
RAW = b"".join(SENT)
TIMED = [(packet, START_UNIX_MS + 1000 * n) for n, packet in enumerate(SENT)]
FRAMES = [wheel_frame(tick) for tick in range(5)]


def packets_in(data, **options):
    return [packet for packet, _ in read(data, **options)[0]]


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(("chunk_size", "evidence"), [(1, 2), (61, 2), (61, 32), (10**6, 32)])
def test_every_container_is_recognised_however_it_is_cut(container, chunk_size, evidence):
    found, reader = read(CONTAINERS[container](SENT), chunk_size, evidence)
    timed = {"kiss": TIMED, "satnogs": TIMED[::-1], "satnogs-json": TIMED[::-1]}
    assert found == timed.get(container, [(p, None) for p in SENT])
    assert reader.skipped.size == 0


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_single_packet_is_enough(container):
    found, reader = read(CONTAINERS[container](SENT[:1]))
    assert ([packet for packet, _ in found], reader.skipped.size) == (SENT[:1], 0)


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_long_run_of_noise_at_the_start_does_not_mislead(container):
    noise = random.Random(2).randbytes(70_000) + b"\n"
    assert sorted(packets_in(noise + CONTAINERS[container](SENT))) == sorted(SENT)


@pytest.mark.parametrize("container", ["raw", "old-kiss", "satnogs", "hex-lines", "gr-satellites"])
@settings(max_examples=40)
@given(data=st.data())
def test_damage_costs_only_the_packets_that_it_touches(container, data):
    ending = b"\n" if container == "hex-lines" else b""
    pieces = [CONTAINERS[container]([packet]) + ending for packet in SENT]
    stream = b"".join(pieces)
    start = data.draw(st.integers(0, len(stream) - 1))
    end = data.draw(st.integers(start, min(start + 300, len(stream))))
    stream = stream[:start] + data.draw(st.binary(max_size=30)) + stream[end:]
    found = packets_in(stream, chunk_size=data.draw(st.integers(20, 500)))
    untouched, at = [], 0
    for packet, piece in zip(SENT, pieces, strict=True):
        if at + len(piece) <= start or at > end:
            untouched.append(packet)
        at += len(piece)
    assert set(untouched) <= set(found) <= set(SENT)
    assert len(found) == len(set(found))


def test_raw_skips_are_given_by_offset():
    _, reader = read(SENT[0][9:] + SENT[1] + flipped(SENT[2], 20) + SENT[3] + SENT[4][:11], 7)
    sizes = [len(packet) - 9 * (n == 0) for n, packet in enumerate(SENT)]
    assert reader.skipped.places == [
        ("offset", 0, sizes[0], DAMAGED),
        ("offset", sum(sizes[:2]), sizes[2], DAMAGED),
        ("offset", sum(sizes[:4]), 11, DAMAGED),
    ]


def test_places_are_bounded_but_the_total_is_exact():
    _, reader = read((SENT[0] + b"junk") * (MAX_PLACES + 50))
    assert (len(reader.skipped.places), reader.skipped.size) == (MAX_PLACES, 4 * MAX_PLACES + 200)


def test_a_kiss_time_is_unescaped_and_serves_only_the_next_data_frame():
    stamp = kiss_frame(bytes.fromhex("000001a1c0dbdcdd"), command=9)
    setting = kiss_frame(b"\x32", command=1)
    other = kiss_frame(ax25(b"Hello from orbit", source="OTHER"))
    ours = [kiss_frame(ax25(packet)) for packet in SENT]
    found, reader = read(stamp + setting + ours[0] + ours[1] + stamp + other + ours[2])
    assert found == [(SENT[0], 0x1A1C0DBDCDD), (SENT[1], None), (SENT[2], None)]
    assert reader.skipped.foreign_frames == 1


def test_a_packet_does_not_take_the_time_of_a_frame_that_ran_into_it():
    found, _ = read(kiss(SENT[:1])[:60] + kiss_frame(ax25(SENT[1]))[5:] + kiss(SENT[2:]))
    assert found[0] == (SENT[1], None)


def test_kiss_frames_may_hold_repeaters_several_packets_or_no_ax25():
    found, reader = read(
        kiss_frame(ax25(SENT[0], repeaters=("WIDE1", "ARISS")))
        + kiss_frame(ax25(SENT[1] + SENT[2]), command=0x10)
        + kiss_frame(SENT[3])
    )
    assert ([packet for packet, _ in found], reader.skipped.size) == (SENT[:4], 0)


def test_satnogs_lines_fail_one_by_one():
    rows = satnogs(SENT[:3], more="|12345|Würzburg-JN49").decode().splitlines()
    rows[1] = rows[1].replace("2027-03-20", "03/04/2027")
    rows += ["", "2027-03-20 11:00:00|XYZ", f"2027-03-20 11:00:00|{ax25(b'hi', 'OTHER').hex()}"]
    rows.append(f"2027-03-20 11:00:00|{ax25(flipped(SENT[3], 30)).hex()}")
    found, reader = read("\n".join(rows).encode("cp1252"))
    assert found == [TIMED[2], (SENT[1], None), TIMED[0]]
    assert [skip.at for skip in reader.skipped.places] == [2, 5, 6, 7]
    assert [skip.reason for skip in reader.skipped.places[2:]] == [FOREIGN, DAMAGED]


@pytest.mark.parametrize(
    "container", ["satnogs", "satnogs-json", "gr-satellites", "hex-lines", "xxd"]
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("ending", "case"), [("\r\n", str.upper), ("\r", str.lower)])
def test_text_reads_the_same_in_any_encoding_ending_and_case(container, encoding, ending, case):
    plain = CONTAINERS[container](SENT).decode() + "\nno data, this\n"
    expected, clean = read(plain.encode())
    found, reader = read(case(plain).replace("\n", ending).encode(encoding), 101)
    assert (found, reader.skipped) == (expected, clean.skipped)


@pytest.mark.parametrize(
    "command",
    [
        "xxd",
        "xxd -p",
        "xxd -g1",
        "xxd -i",
        "hexdump -C",
        "hexdump",
        "od -tx1",
        "od -Ax -tx1z",
        "od -x",
    ],
)
@pytest.mark.parametrize("sent", [SENT, FRAMES], ids=["packets", "wheel"])
def test_dumps_made_by_real_tools(command, sent):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"{command} is not installed")
    padded = b"".join(sent) + bytes(len(b"".join(sent)) % 2)
    dump = subprocess.run(command.split(), input=padded, capture_output=True, check=True).stdout
    found, reader = read(dump)
    assert [packet for packet, _ in found] == sent
    assert reader.skipped.size == len(padded) - len(b"".join(sent))


@pytest.mark.parametrize(
    "dump",
    [
        RAW.hex(),
        RAW.hex(" "),
        RAW.hex(":"),
        "# from the bench\n" + ", ".join(f"0x{byte:02X}" for byte in RAW),
        "\n".join(f"{at:04x}  {row.hex(' '):47}   ab cd" for at, row in rows_of(RAW)),
        "\n".join(ax25(packet).hex() for packet in SENT),
        xxd(kiss(SENT)).decode(),
    ],
    ids=["bare", "spaces", "colons", "c", "wireshark", "ax25-lines", "kiss"],
)
def test_other_styles_of_hex(dump):
    found, reader = read(dump.encode())
    assert ([packet for packet, _ in found], reader.skipped.size) == (SENT, 0)


@pytest.mark.parametrize("separator", [(), (" ",)])
def test_a_line_beyond_the_limit_is_read_in_pieces(monkeypatch, separator):
    monkeypatch.setattr(lines, "MAX_LINE", 500)
    assert packets_in(RAW.hex(*separator).encode(), chunk_size=99) == SENT


def test_a_long_line_is_searched_for_its_end_only_once(monkeypatch):
    searched = []
    spy = SimpleNamespace(split=lambda text: searched.append(len(text)) or [text])
    monkeypatch.setattr(lines, "_LINE_END", spy)
    reader = lines.Lines()
    for _ in range(100):
        assert list(reader.feed(b"ab" * 50)) == []
    assert sum(searched) == 10_000


@pytest.mark.parametrize("typo", ["", "z"])
def test_a_lost_or_wrong_digit_costs_one_packet(typo):
    digits = RAW.hex()
    at = 2 * len(SENT[0]) + 13
    found, reader = read((digits[:at] + typo + digits[at + 1 :]).encode())
    assert [packet for packet, _ in found] == [SENT[0], *SENT[2:]]
    assert reader.skipped.size == pytest.approx(len(SENT[1]), abs=1)


def test_skips_in_a_dump_are_given_by_line():
    _, reader = read(xxd(SENT[0] + flipped(SENT[1], 30) + SENT[2] + SENT[3]))
    assert reader.skipped.places == [("line", len(SENT[0]) // 16 + 1, len(SENT[1]), DAMAGED)]


def test_a_wheel_frame_cut_anywhere_spares_the_next():
    for at in range(1, 238):
        found = packets_in(FRAMES[0] + FRAMES[1][:at] + FRAMES[2] + FRAMES[3])
        assert found == [FRAMES[0], FRAMES[2], FRAMES[3]], at


def test_the_live_view_needs_no_polars():
    script = (
        "import sys, ground.telemetry.containers.detect, ground.telemetry.packet\n"
        "assert 'polars' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
