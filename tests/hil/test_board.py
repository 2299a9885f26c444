"""The bundle under real MicroPython: in local processes, and on the emulated board's pty."""

import json
import random
import shutil
import struct

import pytest
from support.board import PATIENCE_S, emulated, needs_micropython, read_until
from support.waiting import side_by_side
from support.wheel_bench import emulator, unit_state

from flight.board import link
from flight.drivers.mai400 import commands
from flight.wire import msgpack, packets
from flight.wire.deframer import Deframer
from flight.wire.dictionary import EVENT, TIMING
from flight.wire.port import Ports
from ground.cli.commands.hil.board import board as hil_board
from ground.telemetry import read_telemetry
from hil.board.bundle import build_bundle
from hil.board.connection import Connection
from hil.board.in_the_loop import BoardInTheLoop
from hil.board.remote import RemoteComputer
from hil.board.runtime import MicroPythonRuntime
from hil.serial_port import SerialPort
from hil.terminal import Terminal
from hil.wheel.guard import STOP
from sim.errors import InputError, RunError
from sim.operator.configuration import flight_configurations
from sim.run import fly
from sim.run.attachment import Attachment
from sim.scenario import load_scenario, parse_scenario

pytestmark = needs_micropython

PAIR = """
duration_s = 30
settle_s = 0
requirement_arcmin = 9000
formation = { kind = "string-of-pearls", along_track_km = [100] }
command = [{ do = "mode", mode = "nadir", sat = 1, at_s = 8 }]
fault = [{ kind = "reboot", sat = 1, at_s = 15, duration_s = 3 }]
"""
KEY = bytes(range(32))
WHEEL = {"uart": 1, "baud": 115200}


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """A scenario's file, and the folder of its run under CPython."""
    folder = tmp_path_factory.mktemp("pair")
    (folder / "pair.toml").write_text(PAIR)
    summary = fly(load_scenario(folder / "pair.toml"), folder / "run")
    assert summary["satellites"][1]["mode"] == "nadir"  # so the store outlived the reboot
    return folder / "pair.toml", folder / "run"


@pytest.fixture
def flash(bundle, tmp_path):
    return shutil.copytree(bundle, tmp_path / "flash")


@pytest.fixture(scope="module")
def port(bundle):
    with emulated("board", "--flash", bundle) as board:
        with SerialPort(board.port) as serial:
            Connection(serial, PATIENCE_S).hello()
        yield board.port


def short(duration_s):
    formation = {"kind": "string-of-pearls", "along_track_km": [100]}
    return parse_scenario({"duration_s": duration_s, "settle_s": 0, "formation": formation})


def attach(wire, **options):
    connection = Connection(wire, PATIENCE_S)
    return BoardInTheLoop(connection, connection.hello(), 1, **options)


def assert_same_flight(one, other):
    import numpy as np
    import polars as pl

    a, b = (pl.read_csv(folder / "truth.csv") for folder in (one, other))
    assert a["mode"].equals(b["mode"])
    np.testing.assert_allclose(a.drop("mode").to_numpy(), b.drop("mode").to_numpy(), atol=1e-6)


def test_hil_board_flies_as_run_does(boresight, port, pair, tmp_path):
    scenario, reference = pair
    arguments = ("--port", port, "--out", "out", "--json", "--no-report")
    board = json.loads(boresight("hil", "board", scenario, *arguments).stdout)["board"]
    assert_same_flight(tmp_path / "out", reference)
    assert board["machine"] == "emulated"
    assert board["cycle_time"]["count"] == 4 * (30 - 3) + 1
    timing = read_telemetry(tmp_path / "out" / "telemetry.bin").tables["timing"]
    assert set(timing["sat"]) == {1}
    assert 0 < timing["cycle_us"].max() <= timing["worst_cycle_us"].max()
    assert 0 < timing["free_heap_bytes"].min() < 384 * 1024


def test_local_processes_fly_as_run_does(pair, tmp_path):
    scenario, reference = pair
    summary = fly(load_scenario(scenario), tmp_path, attachments=[MicroPythonRuntime()])
    assert [one["cycle_time"]["count"] for one in summary["micropython"]] == [121, 109]
    assert_same_flight(tmp_path, reference)


class BadCable:
    """Spoils chosen writes and reads, each in its own way."""

    def __init__(self, serial):
        self.serial, self.name = serial, serial.name
        self.writes = 0
        self.spoil_next_read = False

    def write(self, data):
        self.writes += 1
        if self.writes == 10:
            data = data[: len(data) // 2]
        elif self.writes == 20:
            data = data[:4] + b"\x40" + data[5:]  # a length far too long
        elif self.writes == 30:
            data = b"\x03\x03\x04" + random.Random(1).randbytes(200) + data
        self.spoil_next_read |= self.writes == 40
        self.serial.write(data)

    def read(self, timeout_s):
        data = self.serial.read(timeout_s)
        if data and self.spoil_next_read:
            self.spoil_next_read = False
            return data[:-1] + bytes([data[-1] ^ 1])
        return data


def test_noise_is_counted_and_changes_nothing(port, pair, tmp_path):
    scenario, reference = pair
    with SerialPort(port) as serial:
        summary = fly(load_scenario(scenario), tmp_path, attachments=[attach(BadCable(serial))])
    assert summary["board"]["repeated_requests"] >= 3
    assert_same_flight(tmp_path, reference)


@pytest.mark.parametrize("realtime", [False, True])
def test_a_board_that_falls_silent_ends_the_run(port, realtime):
    with SerialPort(port) as serial:
        cable = BadCable(serial)
        connection = Connection(cable, PATIENCE_S)
        board = BoardInTheLoop(connection, connection.hello(), 1, realtime=realtime)

        def cut():
            cable.read = lambda timeout_s: b""
            connection.patience_s = 0.3

        summary = fly(short(20), attachments=[board, At(0, cut)])
    assert "has stopped answering" in summary["failure"]


def test_ctrl_c_is_data_and_exit_gives_the_repl(port):
    with SerialPort(port) as serial:
        Connection(serial, PATIENCE_S).hello()
        serial.write(b"\x03\x03" + link.make_frame(link.STOP, 7))
        assert b">>>" not in read_until(serial, link.make_frame(link.STOP | link.ANSWER, 7))
        for key in b"exit\r":
            serial.write(bytes([key]))
        read_until(serial, b">>> ")
        serial.write(b"print('spin' * 2); any(False for _ in range(10**12))\r")
        read_until(serial, b"spinspin")
        serial.write(b"\x03")  # which shows that the emulator would have been interrupted
        read_until(serial, b"KeyboardInterrupt")
        assert Connection(serial, PATIENCE_S).hello()["arch"] == "bytecode"


def test_a_wrong_pin_is_the_boards_own_message(port):
    with SerialPort(port) as serial:
        wiring = {**WHEEL, "tx_pin": 99, "rx_pin": 5}
        summary = fly(short(2), attachments=[attach(serial, realtime=True, wheel=wiring)])
    assert "cannot start: ValueError('invalid pin'" in summary["failure"]


@pytest.mark.parametrize(("name", "message"), [("/dev/no-such-port", "no such"), (None, "busy")])
def test_a_port_that_cannot_be_used_leaves_nothing(tmp_path, name, message):
    with (
        Terminal() as terminal,
        SerialPort(terminal.path),
        pytest.raises(InputError, match=message),
    ):
        hil_board(name or terminal.path, out=tmp_path / "out")
    assert not list(tmp_path.iterdir())


class At(Attachment):
    def __init__(self, t_s, act):
        self.t_s, self.act = t_s, act

    def before_cycle(self, cluster):
        if cluster.t_s == self.t_s:
            self.act()


def test_a_pulled_cable_keeps_the_recording(flash, tmp_path):
    with emulated("board", "--flash", flash) as board, SerialPort(board.port) as serial:
        pull = At(5, lambda: (board.terminate(), board.wait()))
        summary = fly(short(20), tmp_path / "out", attachments=[pull, attach(serial)])
    assert summary["status"] == "failed"
    assert "unplugged" in summary["failure"]
    assert len((tmp_path / "out" / "truth.csv").read_text().splitlines()) == 1 + 2 * 5
    assert read_telemetry(tmp_path / "out" / "telemetry.bin").tables["attitude"].height == 2 * 5


SPIN = """
settle_s = 0
requirement_arcmin = 9000
initial.rate_deg_s = 1
command = [{ do = "parameter", sat = 1, name = "max_wheel_rpm", value = 10000 }]
"""


def fly_with_real_wheel(folder, boresight, bundle, defect=None, status=0):
    flash = shutil.copytree(bundle, folder / "flash")
    (folder / "spin.toml").write_text(SPIN)
    with (
        emulator(defect=defect) as wheel,
        emulated("board", "--flash", flash, "--uart", f"1={wheel.port}") as board,
    ):
        arguments = ("--port", board.port, "--real-wheel", "--max-rpm", 150, "--duration", 5)
        done = boresight(
            "hil",
            "board",
            folder / "spin.toml",
            *arguments,
            "--out",
            folder / "out",
            "--json",
            "--no-report",
            status=status,
        )
        return json.loads(done.stdout), unit_state(wheel.port)


def the_board_drives_its_own_wheel_within_the_cap_and_stops_it(*bench):
    summary, unit = fly_with_real_wheel(*bench)
    peaks = [one["peak_wheel_rpm"] for one in summary["satellites"]]
    assert 20 < peaks[1] <= 160 < peaks[0]
    assert summary["realtime"]["board_cycle_time"]["count"] > 8  # past the wrap of its ticks
    assert summary["board"]["stop_confirmed"] and unit["wheel_cmd_rpm"] == [0, 0, 0]


def a_wheel_that_stops_hearing_the_board_ends_the_run(*bench):
    summary, _ = fly_with_real_wheel(*bench, "goes-deaf", status=1)
    assert "counts no command" in summary["failure"]
    assert any("cut its power" in warning for warning in summary["warnings"])


def test_with_a_real_wheel(boresight, bundle, tmp_path):
    side_by_side(
        tmp_path,
        (the_board_drives_its_own_wheel_within_the_cap_and_stops_it, boresight, bundle),
        (a_wheel_that_stops_hearing_the_board_ends_the_run, boresight, bundle),
    )


def start_with_wheel(serial):
    configuration = flight_configurations(short(1), KEY)[1]
    connection = Connection(serial, PATIENCE_S)
    connection.hello()
    computer = RemoteComputer(connection, configuration, Ports(), realtime=True, wheel=WHEEL)
    computer.start()
    computer.cycle(0)
    return computer


def test_the_wheels_stop_however_the_host_goes(flash):
    with (
        Terminal() as wheel,
        emulated("board", "--flash", flash, "--uart", f"1={wheel.path}") as board,
        SerialPort(board.port) as serial,
    ):
        start_with_wheel(serial).stop()
        assert read_until(wheel, 2 * STOP).endswith(STOP)

        computer = start_with_wheel(serial)  # and then says nothing
        assert read_until(wheel, 2 * STOP).endswith(STOP)
        with pytest.raises(RunError, match="host fell silent"):
            while True:
                computer.cycle(0)

        start_with_wheel(serial)
        serial.write(link.EXIT)
        assert read_until(wheel, 2 * STOP).endswith(STOP)
        read_until(serial, b">>> ")  # by way of a reset, as the watchdog was running


HANG = """
import time
from flight.executive.schedule import Executive
cycle = Executive.cycle
Executive.cycle = lambda self, ms: time.sleep(99) if ms >= 1000 else cycle(self, ms)
"""


def frames_of(packet, heard):
    frames = Deframer(packets.PACKETS).feed(heard)
    return [packets.body_of(frame) for frame in frames if packets.apid_of(frame) == packet.apid]


def test_alone_it_flies_and_the_watchdog_restarts_a_hung_cycle(tmp_path):
    scenario = parse_scenario({"board": {"watchdog_s": 1}})
    build_bundle(tmp_path, scenario, KEY, sat=2, standalone=True)
    (tmp_path / "main.py").write_text(HANG + (tmp_path / "main.py").read_text())

    def boots(heard):
        events = map(msgpack.unpack, frames_of(EVENT, heard))
        return [event["boots"] for event in events if event["event"] == "boot"]

    with (
        Terminal() as wheel,
        emulated("board", "--flash", tmp_path, "--uart", f"1={wheel.path}") as board,
        SerialPort(board.port) as serial,
    ):
        heard = read_until(
            serial, lambda heard: frames_of(TIMING, heard) and max(boots(heard), default=0) >= 2
        )
        read_until(wheel, commands.set_mode(commands.TEST_MODE))
    assert struct.unpack(TIMING.layout, frames_of(TIMING, heard)[0])[3] > 0
    assert {packets.sat_of(frame) for frame in Deframer(packets.PACKETS).feed(heard)} == {2}


def test_the_link_may_be_a_uart_which_leaves_the_console_free(tmp_path):
    build_bundle(tmp_path, parse_scenario({"board": {"link": {"uart": 0}}}), KEY)
    with (
        Terminal() as uart,
        emulated("board", "--flash", tmp_path, "--uart", f"0={uart.path}") as board,
        SerialPort(board.port) as console,
    ):
        uart.name = uart.path
        summary = fly(short(2), attachments=[attach(uart)])
        console.write(b"\x03")
        read_until(console, b">>> ")
    assert summary["board"]["cycle_time"]["count"] == 9
