"""Bought parts on ptys: `hil check --part`, `hil emulate part`, and the flatsat."""

import json
import math
import threading
from contextlib import ExitStack

import polars as pl
import pytest
import sliplib
from support.board import emulated, needs_micropython, read_until
from support.parts import capture

from flight.wire import msgpack
from ground.cli.commands.hil.check import check
from ground.telemetry import read_telemetry
from hil.board.bundle import build_bundle
from hil.board.flatsat import Flatsat
from hil.terminal import Terminal
from sim.errors import InputError, RunError
from sim.run import fly
from sim.scenario import load_scenario

ORBIT_RATE_DEG_S = 360 / 5801


def checked(capsys, port, part, **options):
    try:
        check(port, part, as_json=True, **options)
    except RunError as error:
        result = json.loads(capsys.readouterr().out)
        assert result["failure"] == str(error)
        return result
    return json.loads(capsys.readouterr().out)


def in_parallel(boresight, *commands):
    """They spend their time waiting."""
    results = [None] * len(commands)

    def run(index):
        results[index] = json.loads(boresight("hil", "check", *commands[index], "--json").stdout)

    threads = [threading.Thread(target=run, args=[k]) for k in range(len(commands))]
    for act in (threading.Thread.start, threading.Thread.join):
        list(map(act, threads))
    return results


def test_each_serial_part_passes_against_its_stand_in(boresight, tmp_path):
    names = ("ubx", "novatel", "stim300", "nsp")
    with ExitStack() as parts:
        ports = [parts.enter_context(emulated("part", name)).port for name in names]
        options = [
            ("--part", n, "--port", p, "--out", n) for n, p in zip(names, ports, strict=True)
        ]
        ubx, novatel, stim300, nsp = in_parallel(boresight, *options)
    for name, receiver in (("ubx", ubx), ("novatel", novatel)):
        assert math.hypot(*receiver["position_m"]) == pytest.approx(6978137, abs=50)
        table = read_telemetry(tmp_path / name / "part-rx.bin").tables["receiver"]
        assert table["has_fix"].sum() == receiver["fixes"] >= 2
    assert math.hypot(*stim300["rate_deg_s"]) < ORBIT_RATE_DEG_S + 3**0.5 * 250 / 3600
    assert [(one["address"], one["volts"], one["rpm"]) for one in nsp["wheels"]] == [
        (address, 28, 0) for address in range(0x20, 0x24)
    ]


def played(data):
    """A port that says this once it has been spoken to."""
    terminal = Terminal()
    threading.Thread(
        target=lambda: terminal.read(60) and terminal.write(data, 5), daemon=True
    ).start()
    return terminal


def test_a_capture_is_checked_as_a_receiver_would_be(capsys):
    with played(capture("novatel-bestxyz.gps")) as receiver:
        result = checked(capsys, receiver.path, "NovAtel", duration=1)
    assert (result["passed"], result["fixes"]) == (True, 2)
    assert result["position_m"] == [441148.08885543916, -5360810.434871849, 3416328.3629842494]


@pytest.mark.parametrize(
    ("part", "data", "cause"),
    [
        ("ubx", b"", "silence"),
        ("ubx", b"$GNGSA,A,1,,,,,,,,,,,,,,,,1*1D\r\n", "check that its RX is wired"),
        ("stim300", bytes(range(256)), "wrong baud rate"),
        ("nsp", b"", "no wheel answers at 0x20, "),
    ],
    ids=["silent", "deaf", "garbled", "no wheel"],
)
def test_a_failure_names_its_likely_cause(capsys, part, data, cause):
    with played(data) as device:
        assert cause in checked(capsys, device.path, part, duration=1)["failure"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"part": "gps"}, "there are mai400, ubx"),
        ({"part": "ubx", "spin": True}, "for a MAI-400"),
        ({"part": "ubx", "address": ["1"]}, "for NSP wheels"),
        ({"part": "rm3100", "scenario": "ellipse-9"}, "no board.magnetometer"),
        ({"part": "stim300", "scenario": "flatsat"}, "goes on uart or pio"),
    ],
)
def test_a_check_that_cannot_be(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        check(str(tmp_path / "none"), **options)


@needs_micropython
def test_parts_on_i2c_and_spi_are_checked_through_the_board(capsys):
    with ExitStack() as running:
        gyro, magnetometer = (
            running.enter_context(emulated("part", name)).port for name in ("lsm6dsox", "rm3100")
        )
        wires = ("--wire", f"gyro={gyro}", "--wire", f"magnetometer={magnetometer}")
        port = running.enter_context(emulated("board", *wires)).port
        assert 0 < math.hypot(*checked(capsys, port, "lsm6dsox", duration=1)["rate_deg_s"]) < 1.8
        assert 15e3 < math.hypot(*checked(capsys, port, "rm3100", duration=1)["field_nt"]) < 50e3


@needs_micropython
def test_a_bus_with_nothing_on_it_is_named(capsys):
    with emulated("board") as board:
        for part, bus in (("lsm6dsox", "I2C 0"), ("rm3100", "SPI 0")):
            failure = checked(capsys, board.port, part, duration=1)["failure"]
            assert failure.startswith(f"{bus} of the board") and "no answer" in failure


@needs_micropython
def test_the_flatsat_flies_alone_on_its_wires(tmp_path):
    """validation/parts.py flies it for ten minutes."""
    nadir = {"do": "mode", "mode": "nadir", "sat": 1, "at_s": 8}
    scenario = load_scenario("flatsat", duration_s=12, command=[nadir])
    summary = fly(scenario, tmp_path, attachments=[Flatsat(scenario, 1)])
    assert (summary["status"], summary["satellites"][1]["mode"]) == ("complete", "nadir")
    tables = read_telemetry(tmp_path / "telemetry.bin").tables
    assert set(tables["timing"]["sat"]) == {1}
    assert {"fault", "exception"}.isdisjoint(tables["event"]["event"])
    truth = pl.read_csv(tmp_path / "truth.csv").filter(sat=1)
    assert truth["error_arcmin"][7] < 60
    assert truth["error_arcmin"][12] > 3 * truth["error_arcmin"][7]  # its wheels have turned it


@needs_micropython
def test_without_a_radio_the_flatsats_telemetry_comes_over_its_link(tmp_path):
    scenario = load_scenario("ellipse-9", duration_s=1, board={"link": {"uart": 0}})
    summary = fly(scenario, attachments=[Flatsat(scenario, 1)])
    assert summary["satellites"][1]["mode"] == "acquire"


@needs_micropython
def test_a_tnc_gets_one_packet_to_an_ax25_frame(tmp_path):
    radio = {"uart": 0, "kiss": True, "callsigns": "sat1:N0CALL-7"}
    build_bundle(
        tmp_path, load_scenario("ellipse-9", board={"radio": radio}), bytes(32), standalone=True
    )
    with Terminal() as tnc, emulated("board", "--flash", tmp_path, "--wire", f"radio={tnc.path}"):
        heard = read_until(tnc, lambda heard: heard.count(b"\xc0") >= 8 and heard[-1] == 0xC0)
    header = (
        bytes(2 * c for c in b"N0CALL")
        + b"\xee"
        + bytes(2 * c for c in b"SAT1  ")
        + b"\x61\x03\xf0"
    )
    frames = [sliplib.decode(frame) for frame in heard.split(b"\xc0") if frame]
    assert {frame[:17] for frame in frames} == {b"\x00" + header}
    assert msgpack.unpack(frames[0][17 + 16 : -4])["event"] == "boot"
    (tmp_path / "heard").write_bytes(heard)
    assert read_telemetry(tmp_path / "heard").summary.packets == len(frames)
