import io
import json
import re
import socket
from contextlib import closing

import pytest
from rich.cells import cell_len
from rich.console import Console
from support.recordings import (
    CONTAINERS,
    START_GPS_MS,
    ax25,
    body,
    event_body,
    separate_wheels,
    wheel_frame,
)

from flight.wire.dictionary import ATTITUDE, EVENT, FINGERPRINT, MANIFEST, STATUS
from flight.wire.packets import PacketMaker
from ground.monitor.source import open_source
from ground.monitor.view import draw
from ground.monitor.watch import Watch
from sim.errors import InputError


def second(sat, t_s, **chosen):
    maker, now = PacketMaker(sat), START_GPS_MS + 1000 * t_s
    attitude = body(ATTITUDE, **{"error_arcmin": 0.5, "flags": 0, "wheel_y_rpm": -1234} | chosen)
    status = body(STATUS, link_age_s=2.5)
    return [maker.make(ATTITUDE, now, attitude), maker.make(STATUS, now, status)]


def seconds(sats, times):
    return [packet for t_s in times for sat in sats for packet in second(sat, t_s)]


def event(name, **details):
    return PacketMaker(0).make(EVENT, START_GPS_MS, event_body(name, **details))


def snapshot_of(path, data):
    path.write_bytes(data)
    with closing(open_source(str(path))) as source:
        watch = Watch(source)
        watch.glance()
        return watch.snapshot()


def drawn(snapshot, width, height):
    console = Console(file=io.StringIO(), width=width)
    console.print(draw(snapshot, width, height))
    return console.file.getvalue().splitlines()


@pytest.mark.parametrize("container", ["raw", "kiss", "hex-lines"])
def test_it_shows_the_latest_values_from_any_container(tmp_path, container):
    packets = [*seconds([0, 1], range(3)), *second(1, 3, mode=5, error_arcmin=12.25)]
    lines = drawn(snapshot_of(tmp_path / "pass", CONTAINERS[container](packets)), 80, 24)
    assert lines[0] == "2027-03-20T12:00:03Z  1 track  1 safe"
    sat, mode, error, _, y_rpm, _, link_age, _ = lines[4].split()
    assert (sat, mode, error, y_rpm, link_age) == ("1", "safe", "12.25", "-1234", "2.5")


@pytest.mark.parametrize("count", [3, 4, 6])
def test_separate_wheels_take_the_place_of_x_y_and_z(tmp_path, count):
    rpm = [100, -200, 300, -400, 500, -600][:count]
    snapshot = snapshot_of(tmp_path / "pass", b"".join(separate_wheels(0, rpm, failed=0b10)))
    titles, row = drawn(snapshot, 120, 24)[2:]
    assert re.findall(r"(\w) rpm", titles) == list("123456"[:count])
    assert row.split()[3 : 3 + count] == list(map(str, rpm))
    assert row.endswith(" wheel_2_failed separate_wheels")


def test_both_kinds_of_wheels_share_the_table(tmp_path):
    packets = second(0, 0) + separate_wheels(1, [1, 2, 3, 4])
    titles, unit, separate = drawn(snapshot_of(tmp_path / "pass", b"".join(packets)), 80, 24)[2:]
    assert "y / 2   z / 3   4 rpm" in titles
    assert (unit.split()[4], separate.split()[3:7]) == ("-1234", ["1", "2", "3", "4"])


def test_another_fingerprint_is_shown(tmp_path):
    manifest = PacketMaker(0).make(MANIFEST, START_GPS_MS, body(MANIFEST, fingerprint=0xBAD))
    lines = drawn(snapshot_of(tmp_path / "pass", b"".join([manifest, *second(0, 0)])), 120, 24)
    assert re.fullmatch("values may be wrong: .* but 00000bad on satellite 0", lines[2])


@pytest.mark.parametrize("container", ["satnogs", "satnogs-json"])
def test_an_export_that_runs_backwards_is_not_shown_as_the_present(tmp_path, container):
    with pytest.raises(InputError, match="boresight decode"):
        snapshot_of(tmp_path / "export", CONTAINERS[container](seconds([0, 1], range(3))))


def test_a_growing_file_is_followed_through_half_a_packet_and_a_new_run(tmp_path):
    path, data = tmp_path / "telemetry.bin", b"".join(seconds([0, 1], range(4)))
    path.write_bytes(data[:-9])
    with closing(open_source(str(tmp_path))) as source:
        watch = Watch(source)

        def packets_after_a_while():
            for _ in range(3):
                next(watch.ticks(0.02), None)
            return watch.picture.packets

        assert packets_after_a_while() == 15
        with path.open("ab") as file:
            file.write(data[-9:])
        assert packets_after_a_while() == 16
        path.write_bytes(b"".join(seconds([7], range(3))))
        assert packets_after_a_while() == 6
        assert [row["sat"] for row in watch.snapshot()["satellites"]] == [7]


def test_only_the_end_of_a_long_file_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr("ground.monitor.source.HISTORY_BYTES", 1000)
    data = b"".join(second(0, 0) + seconds([1], range(10)))
    assert [row["sat"] for row in snapshot_of(tmp_path / "long", data)["satellites"]] == [1]


def test_ages_survive_a_satellite_whose_clock_is_set_years_ahead(tmp_path):
    packets = seconds([0, 1, 2], [0]) + seconds([0], range(21)) + second(1, 10**8)
    rows = snapshot_of(tmp_path / "pass", b"".join(packets))["satellites"]
    assert rows[0]["age_s"] == rows[1]["age_s"] == pytest.approx(rows[2]["age_s"] - 20, abs=0.011)


@pytest.mark.parametrize(("width", "height"), [(80, 24), (40, 9), (24, 8), (5, 1), (200, 300)])
def test_250_satellites_fit_any_window_and_the_troubled_stay_in_view(tmp_path, width, height):
    talking = [sat for sat in range(250) if sat != 99]
    packets = seconds(range(250), [0]) + seconds(talking, [9]) + second(200, 9, mode=5)
    packets += [event("boot", boots=1)] * 30
    lines = drawn(snapshot_of(tmp_path / "pass", b"".join(packets)), width, height)
    assert len(lines) <= height
    assert max(map(cell_len, lines)) <= width
    if height >= 8:
        assert {"99", "200"} <= {line.split()[0] for line in lines if line}


@pytest.mark.parametrize("is_announced", [True, False])
@pytest.mark.parametrize(("period_s", "age_s", "state"), [
    (1, 4, "2 track"), (1, 6, "1 silent"), (60, 130, "2 track"), (60, 160, "1 silent"),
])  # fmt: skip
def test_silence_is_judged_by_the_satellites_own_period(
    tmp_path, is_announced, period_s, age_s, state
):
    periods = {name: 0 for name, _, _ in MANIFEST.fields} | {"manifest_period_ms": 600_000}
    told = periods | {"fingerprint": FINGERPRINT, "attitude_period_ms": 1000 * period_s}
    manifest = PacketMaker(1).make(MANIFEST, START_GPS_MS, body(MANIFEST, **told))
    heard = [manifest, *second(1, 0)] if is_announced else seconds([1], [-period_s, 0])
    packets = heard + seconds([0], [0, age_s])
    assert state in drawn(snapshot_of(tmp_path / "pass", b"".join(packets)), 80, 24)[0]


def test_hostile_text_stays_text(boresight, tmp_path):
    nasty = "\x1b]0;title\x07[bold]:smile:\n\u202e"
    packets = [event(nasty, **{nasty: nasty}), event("mode", to=[nasty]), *second(0, 0, mode=77)]
    packets += [PacketMaker(0).make(EVENT, 0, b"\xc1"), *second(1, 0, error_arcmin=float("nan"))]
    (tmp_path / "[red]pass").write_bytes(b"".join(packets))
    for how in (["--once"], ["--duration", 0.5]):
        shown = boresight("monitor", "[red]pass", *how).stdout
        assert r"\x1b]0;title\x07[bold]:smile:\n\u202e" in shown
        assert shown.replace("\n", "").isprintable()
        assert "1 unreadable" in shown
        assert "[red]pass" in shown
    seen = json.loads(boresight("monitor", "[red]pass", "--json").stdout)
    assert [(row["mode"], row["error_arcmin"]) for row in seen["satellites"]] == [
        ("77", 0.5),
        ("track", None),
    ]


def test_it_listens_for_frames_from_a_receiver():
    with closing(open_source("udp-listen://0")) as source:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
            receiver.sendto(ax25(second(3, 0)[0]), source.address)
        assert source.address.is_loopback
        assert source.receive(10) == second(3, 0)[:1]


def test_a_source_without_telemetry_is_named(boresight, tmp_path):
    assert "cannot read" in boresight("monitor", "missing.bin", status=2).stderr
    (tmp_path / "wheel.bin").write_bytes(b"".join(map(wheel_frame, range(8))))
    assert "boresight decode" in boresight("monitor", "wheel.bin", "--once", status=2).stderr
