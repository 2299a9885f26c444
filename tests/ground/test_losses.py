"""Packets that never came, and reboots."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.recordings import START_GPS_MS, body, decoded, event_body, flight_packets, packet

from flight import flags
from flight.wire.dictionary import ATTITUDE, EVENT, KEEPING, MANIFEST, STATUS, TIMING
from ground.telemetry import read_telemetry
from ground.telemetry.packet import decode_packet
from sim.run import fly
from sim.run.attachment import Attachment
from sim.scenario import parse_scenario

CASES = Path(__file__).parents[1] / "cases"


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
def test_losses(sent, missing):
    summary = decoded(sent).summary
    assert (summary.packets, summary.missing) == (len(sent), missing)


def test_losses_are_counted_by_satellite_and_type():
    def kept(data):
        values = decode_packet(data)
        return (values["sat"], values["packet"]) != (1, "status") or values["sequence"] % 3 == 0

    streams = decoded(list(filter(kept, flight_packets(seconds=10)))).summary.streams
    assert [(s.sat, s.packet, s.packets, s.missing) for s in streams if s.missing] == [
        (1, "status", 4, 6)
    ]


def stream_of(name, *contents):
    (stream,) = (one for one in decoded(*contents).summary.streams if one.packet == name)
    return stream


def manifest(second, period_ms):
    return packet(second, int(second // 60), MANIFEST, body(MANIFEST, attitude_period_ms=period_ms))


def test_no_two_packets_need_be_consecutive():
    summary = read_telemetry(CASES / "sparse.hex").summary
    assert summary.missing == 10_026
    assert summary.satellite_table()[1] == [[0, "5 of 10031", 0]]


# Gaps of any length, and those near a half or a whole turn of the count.
gaps = st.integers(1, 200_000) | st.sampled_from([8191, 8192, 8193, 16383, 16384, 16385, 32768])
counts_heard = st.lists(gaps, min_size=2, max_size=8).map(
    lambda steps: [sum(steps[: n + 1]) for n in range(len(steps))]
)


def unheard(counts):
    return counts[-1] - counts[0] + 1 - len(counts)


@settings(max_examples=40)
@given(
    counts_heard,
    st.sampled_from([(ATTITUDE, 1), (STATUS, 1), (TIMING, 1), (KEEPING, 5)]),
    st.sampled_from([1, 2]),
    st.floats(-5e-5, 5e-5),
)
def test_the_clock_counts_losses_however_sparse(counts, kind_and_period, version, drift):
    kind, period_s = kind_and_period
    sent = [packet(n * period_s * (1 + drift), n, kind, version=version) for n in counts]
    assert stream_of(kind.name, sent).missing == unheard(counts)


@settings(max_examples=25)
@given(counts_heard, st.sampled_from([250, 2000, 10_000]))
def test_the_manifest_gives_the_period(counts, period_ms):
    sent = [packet(n * period_ms / 1000, n, ATTITUDE) for n in counts]
    assert stream_of("attitude", sent, manifest(60, period_ms)).missing == unheard(counts)


def test_a_period_that_changes_between_two_manifests():
    sent = [packet(0, 0, ATTITUDE), packet(20_030 + 4 * 30_000, 50_030, ATTITUDE)]
    told = [manifest(0, 1000), manifest(20_000, 1000), manifest(20_060, 4000)]
    assert stream_of("attitude", sent, told).missing == 50_029


def test_consecutive_packets_show_a_period_that_nothing_announced():
    sent = [packet(3 * n, n) for n in (0, 1, 2, 40_000)]
    assert stream_of("timing", sent).missing == 39_997


def test_a_boot_that_is_first_heard_late_and_then_wraps():
    sent = [packet(0, 0), *(packet(10 + n, n, boots=1) for n in (10_000, 20_000))]
    assert stream_of("timing", sent).missing == 19_999


class DamagedStore(Attachment):
    def before_cycle(self, cluster):
        if cluster.t_s == 7:
            medium = cluster.satellites[0].computer.medium
            medium.slots = [slot[:10] for slot in medium.slots]


def test_a_reboot_that_lost_the_store_is_counted(tmp_path):
    table = {
        "duration_s": 16,
        "formation": {"boresight_deg": []},
        "command": [{"do": "mode", "mode": "safe", "at_s": 3}],
        "fault": [{"kind": "reboot", "at_s": 6}],
    }
    fly(parse_scenario(table), tmp_path, attachments=[DamagedStore()])
    telemetry = read_telemetry(tmp_path / "telemetry.bin")
    attitude = telemetry.tables["attitude"]
    assert attitude["boots"].unique().to_list() == [1]
    assert "store_lost" in attitude["flags_set"][-1]
    assert {(stream.reboots, stream.missing) for stream in telemetry.summary.streams} == {(1, 0)}


@settings(max_examples=20)
@given(st.integers(1, 30_000), st.integers(2, 30_000), st.integers(0, 9000), st.booleans())
def test_a_lost_store_shows_by_its_event_or_its_flag(before, pause_s, first_heard, event_heard):
    booted_s, lost = before + pause_s, body(ATTITUDE, flags=flags.STORE_LOST)
    sent = [packet(n, n, ATTITUDE) for n in (before - 1, before)]
    sent += [packet(booted_s + n, n, ATTITUDE, lost) for n in (first_heard, first_heard + 2)]
    if event_heard:
        sent.append(packet(booted_s, 1, EVENT, event_body("fault", what="onboard store lost")))
    stream = stream_of("attitude", sent)
    assert (stream.reboots, stream.missing) == (1, first_heard + 1)
