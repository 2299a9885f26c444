"""What real hardware does to the board's program, each put into the emulated board's main.py."""

import ctypes
import shutil
import signal
import threading
import time
from contextlib import contextmanager

import pytest
import serial
from support.board import PATIENCE_S, emulated, needs_micropython, read_until
from support.commanding import SAFE, command_packet
from support.micropython import run_micropython
from support.parts import REAL

from flight.board import link
from flight.wire import msgpack
from flight.wire.port import Ports
from hil.board.bundle import build_bundle
from hil.board.connection import Connection
from hil.board.remote import RemoteComputer
from hil.serial_port import SerialPort
from hil.signals import closing_as_ctrl_c, signals_handled_by
from hil.terminal import Terminal
from hil.wheel.guard import STOP
from sim.errors import InputError
from sim.operator.configuration import flight_configurations
from sim.scenario import load_scenario, parse_scenario

KEY = bytes(32)
WHEEL = {"uart": 1, "baud": 115200}


@contextmanager
def board_with(prelude, bundle, folder):
    """Yields the console, and the wheel's wire."""
    flash = shutil.copytree(bundle, folder / "flash")
    (flash / "main.py").write_text(prelude + (flash / "main.py").read_text())
    with (
        Terminal() as wheel,
        emulated("board", "--flash", flash, "--uart", f"1={wheel.path}") as board,
        SerialPort(board.port) as console,
    ):
        yield console, wheel


def flying(console):
    connection = Connection(console, PATIENCE_S)
    connection.hello()
    configuration = flight_configurations(parse_scenario({}), KEY)[1]
    computer = RemoteComputer(connection, configuration, Ports(), realtime=True, wheel=WHEEL)
    computer.start()
    return computer


# Time passes only where the program waits, so the machine's load cannot change the result.
A_CLOCK_OF_OUR_OWN = """
import sys, time
class Clock:
    now = 0
    def ticks_ms(self): return self.now
    def ticks_us(self): return 1000 * self.now
    def ticks_add(self, ticks, delta): return ticks + delta
    def ticks_diff(self, end, start): return end - start
    def sleep_ms(self, ms): self.now += ms
class Machine:
    sent, waiting = [], lambda self: 0
    def WDT(self, timeout): return self
    def feed(self): pass
    def UART(self, *arguments, **settings): return self
    def any(self): return self.waiting()
    def read(self, count): return b""
    def txdone(self): return True
    def write(self, data): self.sent.append((clock.now, data))
clock, machine = sys.modules["time"], sys.modules["machine"] = Clock(), Machine()
"""

SILENT_HOST = """
import struct
from flight.board import link
from flight.board.lines import Console
from flight.board.program import Program
from flight.drivers.mai400.commands import stop
from flight.wire import msgpack

class Blocking(Console):
    def __init__(self, requests):
        super().__init__()
        self.requests, self.last_ms = requests, None
    def read(self, timeout_ms):
        if self.requests and clock.now >= self.requests[0][0]:
            self.last_ms, request = self.requests.pop(0)
            return request
        clock.now += min(timeout_ms, 7)
        return link.EXIT if clock.now > 20000 else b""

class Usb:
    def write(self, data):
        clock.now += 500 if clock.now >= blocks_from_ms else 0

order = msgpack.unpack(sys.stdin.buffer.read(), 99999)
for blocks_from_ms in range(0, 3500, 230):
    clock.now, machine.sent[:] = 0, []
    cycle = link.join([struct.pack(link.TICK, 0)] + [b""] * 5)
    requests = [(0, link.make_frame(link.START, 0, msgpack.pack(order, 99999)))]
    for k in range(1, 6):  # some come just after a beat, when the console may have blocked
        requests.append((250 * k + 40 * (k in (3, 5)), link.make_frame(link.CYCLE, k, cycle)))
    console = Blocking(requests)
    console._sink = Usb()
    Program({"board": {"watchdog_s": 2}, "flight": {}}, console).run()
    print([ms for ms, data in machine.sent if data == 2 * stop()][0] - console.last_ms)
"""


@needs_micropython
def test_the_stop_is_out_within_two_and_a_half_seconds_whenever_the_console_blocks(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    configuration = flight_configurations(parse_scenario({}), KEY)[1]
    order = {"flight": configuration, "realtime": True, "wheel": WHEEL}
    order |= {"profile": False, "keep_store": False}
    said = run_micropython(A_CLOCK_OF_OUR_OWN + SILENT_HOST, msgpack.pack(order, 99999))
    delays_ms = list(map(int, said.split()))
    assert len(delays_ms) == 16 and 1500 <= min(delays_ms) <= max(delays_ms) <= 2200


RECEIVER = """
from flight.board.metronome import Metronome
from flight.board.receiver_lock import ReceiverLock

class Receiver:
    read_ms = 0
    def waiting(self):  # 180 bytes, in the 45 ms before each second and the delay
        return sum([4 for ms in range(self.read_ms, clock.now) if 0 < (delay_ms - ms) % 1000 <= 45])

for delay_ms in (120, 200, 1000):
    for start_ms in range(0, 250, 31):
        clock.now = start_ms
        wire, metronome = Receiver(), Metronome(0)
        lock = ReceiverLock(wire, delay_ms, metronome)
        while clock.now < 30000:
            while metronome.wait_ms():
                lock.glance()
                clock.now += min(metronome.wait_ms(), lock.glance_ms)
            beat_ms = wire.read_ms = clock.now
            clock.now += 60  # the cycle, in which nobody looks
            metronome.advance()
        print((beat_ms + 125) % 250 - 125)
"""


@needs_micropython
def test_the_beat_settles_on_the_receivers_quarter_seconds():
    errors_ms = list(map(int, run_micropython(A_CLOCK_OF_OUR_OWN + RECEIVER).split()))
    assert len(errors_ms) == 27 and max(map(abs, errors_ms)) <= 25


FLASH = """
from flight.board.computer import BoardComputer
from flight.board.lines import Uart
from flight.comms.store import Medium
from flight.wire import msgpack

class Flash(Medium):
    def write(self, slot, record):
        machine.sent.append((clock.now, "flash"))

configuration, command = msgpack.unpack(sys.stdin.buffer.read(), 99999)
computer = BoardComputer(configuration, Flash(), {"wheel": Uart({"uart": 1, "baud": 115200})})
machine.sent[:] = []
machine.waiting = lambda: 11 * min(clock.now, 21)  # a frame is arriving
computer.ports.radio.deliver(command)
for step in (lambda: computer.cycle(0), computer.tidy_up, computer.tidy_up):
    step()
    print([ms for ms, data in machine.sent if data == "flash"], len(machine.sent))
"""


@needs_micropython
def test_flash_is_written_after_the_cycle_and_between_frames():
    configuration = flight_configurations(parse_scenario({}), KEY)[1]
    command = command_packet(SAFE, 1, 0, 1, KEY)
    said = run_micropython(
        A_CLOCK_OF_OUR_OWN + FLASH, msgpack.pack([configuration, command], 99999)
    )
    assert said.decode().splitlines() == ["[] 1", "[24] 2", "[24] 2"]


# The first boot hangs in flight, and the watchdog resets it. In the second, Ctrl-C comes whenever
# it is allowed to, and the program itself cannot be loaded.
A_BAD_SECOND_BOOT = """
import builtins, micropython, os, time
if "wheel.note" in os.listdir():
    real_import, real_kbd_intr, is_allowed = builtins.__import__, micropython.kbd_intr, [1, 1]
    def kbd_intr(character):
        real_kbd_intr(character)
        if is_allowed and is_allowed.pop():
            raise KeyboardInterrupt
    def importing(name, *arguments):
        if name in ("flight.board.boot", "flight.executive.schedule") or "drivers" in name:
            time.sleep(99)
        if is_allowed and name.startswith("flight"):
            raise KeyboardInterrupt
        return real_import(name, *arguments)
    builtins.__import__, micropython.kbd_intr = importing, kbd_intr
else:
    from flight.executive.schedule import Executive
    Executive.cycle = lambda self, ms: time.sleep(99)
"""


@needs_micropython
def test_after_a_reset_the_stop_comes_before_the_imports_and_despite_ctrl_c(bundle, tmp_path):
    with board_with(A_BAD_SECOND_BOOT, bundle, tmp_path) as (console, wheel):
        flying(console).cycle(0)
        assert read_until(wheel, 2 * STOP) == 2 * STOP


NESTING = """
import builtins
real_import, depths = builtins.__import__, [0, 0]
def importing(name, *arguments):
    is_new = name.startswith("flight") and name not in modules
    depths[0] += is_new
    if is_new and depths[0] > depths[1]:
        depths[1] = depths[0]
        print("depth", depths[0], "in", name, end=";")
    try:
        return real_import(name, *arguments)
    finally:
        depths[0] -= is_new
from sys import modules
builtins.__import__ = importing
"""


@needs_micropython
@pytest.mark.parametrize(
    ("name", "changes"),
    [("realistic-6u", {"parts": REAL}), ("reconfiguration", {}), ("virtual-structure", {})],
)
def test_imports_nest_no_more_than_four_deep(name, changes, tmp_path):
    folder = build_bundle(
        tmp_path / "b", load_scenario(name, **changes), KEY, sat=1, standalone=True
    )
    with board_with(NESTING, folder.folder, tmp_path) as (console, _):
        said = read_until(console, b"boots")
    assert b"depth 2" in said and b"depth 5" not in said, said


class Esp32:
    """Its console, which answers a hello."""

    name = "COM4"

    def write(self, data):
        told = {"link_version": link.VERSION, "platform": "esp32", "is_on_console": True}
        told["machine"] = "Generic ESP32 module with ESP32"
        self.answer = link.make_frame(link.HELLO | link.ANSWER, 0, msgpack.pack(told))

    def read(self, timeout_s):
        return self.answer


def test_an_esp32s_console_is_refused_as_the_link():
    with pytest.raises(InputError, match=r"holds 259 bytes.*\[board.link\]"):
        Connection(Esp32()).hello()


class WindowsPort:
    """Its driver raises RTS before DTR, and lowers DTR before RTS. `states` has them after each."""

    def __init__(self):
        vars(self).update(dtr=True, rts=True, is_open=False, states=[])

    def __setattr__(self, name, value):
        vars(self)[name] = value
        if self.is_open:
            self.states.append((self.dtr, self.rts))

    def open(self):
        self.states += [(False, self.rts)]
        self.is_open = True

    def close(self):
        self.dtr = False
        self.rts = False


def test_a_port_on_windows_opens_and_closes_without_resetting_the_board(monkeypatch):
    port = WindowsPort()
    monkeypatch.setattr("platform.system", lambda: "Windows")
    monkeypatch.setattr(serial, "serial_for_url", lambda *arguments, **options: port)
    with SerialPort("COM4"):
        assert port.dtr and port.rts
    assert (False, True) not in port.states  # which pulls an ESP32's reset line


@pytest.mark.parametrize("event", [2, 5, 6])
def test_windows_waits_for_the_stop_when_its_console_closes(event):
    handlers, story = [], []

    def set_handler(callback, is_added):
        (handlers.append if is_added else handlers.remove)(callback)

    def windows():
        handlers[0](event)
        story.append("process ended")

    with signals_handled_by(signal.default_int_handler):
        with closing_as_ctrl_c(set_handler, ctypes.CFUNCTYPE):
            assert not handlers[0](0)  # Ctrl-C is left to Python
            closing = threading.Thread(target=windows)
            with pytest.raises(KeyboardInterrupt):
                closing.start()
                for _ in range(100 * PATIENCE_S):
                    time.sleep(0.01)
            time.sleep(0.05)
            story.append("wheels stopped")
        closing.join()
    assert story == ["wheels stopped", "process ended"] and not handlers
