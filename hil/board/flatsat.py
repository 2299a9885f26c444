"""Flies a stand-alone bundle on the emulated board, with each simulated part on its own wire.

The board knows of no host. It keeps its own beat, and the simulation follows that.
"""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from flight.compat import Message
from flight.wire import packets, slip
from flight.wire.deframer import Deframer
from hil.board.bundle import BYTECODE, bundle_settings, write_bundle
from hil.board.emulator import EmulatedBoard
from hil.board.wires import BusEnd, terminals_of
from hil.serial_port import SerialPort
from hil.terminal import Terminal
from sim.attachment import Attachment, Summary
from sim.devices.computer import Computer
from sim.devices.parts.model import OnBus
from sim.errors import RunError
from sim.loop.cluster import Cluster
from sim.loop.satellite import Satellite
from sim.operator.law import Law
from sim.scenario import Scenario

_PATIENCE_S = 20.0


class _Tnc:
    """Stands between a terminal and the packets of a port."""

    def __init__(self, terminal: Terminal, header: bytes) -> None:
        self._terminal = terminal
        self._lead = b"\x00" + header
        self._deframer = Deframer(slip.SlipFraming(2 * (packets.MAX_SIZE + len(self._lead)) + 1))

    def read(self) -> bytes:
        frames = map(slip.content_of, self._deframer.feed(self._terminal.read()))
        return b"".join(one[len(self._lead) :] for one in frames if one.startswith(self._lead))

    def write(self, data: bytes) -> None:
        for framing in (packets.PACKETS, packets.TELECOMMANDS):
            for packet in Deframer(framing).feed(data):
                self._terminal.write(slip.wrap(self._lead + packet))


class _WiredBoard(Computer):
    def __init__(
        self, satellite: Satellite, flash: Path, wiring: Message, files: ExitStack
    ) -> None:
        self._ports = ports = satellite.ports
        self._ends: dict[str, Terminal | _Tnc | SerialPort] = {}
        self._buses: dict[int, tuple[Terminal, BusEnd]] = {}
        paths: dict[str, str] = {}
        for name, line in wiring.items():
            if name not in (*ports.names, "link"):
                continue
            terminal = files.enter_context(Terminal())
            paths |= dict.fromkeys(terminals_of(line), terminal.path)
            if isinstance(part := satellite.parts.get(name), OnBus):
                self._buses[terminal.fd] = terminal, BusEnd(part)
            elif line.get("kiss"):
                self._ends[name] = _Tnc(terminal, line.get("ax25_header", b""))
            else:
                self._ends[name] = terminal
        console = files.enter_context(Terminal())
        self._console = files.enter_context(SerialPort(console.path))
        self._ends.setdefault("radio", self._ends.pop("link", self._console))
        self._board = EmulatedBoard(console, flash, paths, files)
        self.cycles = 0
        self.worked_s = 0.0  # between the board's cycles
        self._beat_s = time.perf_counter()
        self._await_beat()  # the first is the start of its watchdog

    def cycle(self, tick_ms: int) -> None:
        for name, port in zip(self._ports.names, self._ports.all, strict=True):
            data = port.read()
            if data and name in self._ends:
                self._ends[name].write(data)
        self._await_beat()
        self.cycles += 1
        for name, end in self._ends.items():
            self._ports.named(name).write(end.read())

    def reboot(self) -> None:
        self._board.reset()
        self._await_beat()
        for end in self._ends.values():
            end.read()

    def _await_beat(self) -> None:
        beats, started = self._board.feeds, time.perf_counter()
        while self._board.feeds == beats:
            if time.perf_counter() > started + _PATIENCE_S:
                said = self._console.read().decode(errors="replace").strip()[-300:]
                raise RunError(f"the emulated board has stopped flying. Its console ends: {said}")
            for fd in self._board.serve(list(self._buses)):
                terminal, end = self._buses[fd]
                terminal.write(end.answer(terminal.read()))
        self.worked_s += started - self._beat_s
        self._beat_s = time.perf_counter()


class Flatsat(Attachment):
    """Adds `flatsat` to the summary."""

    def __init__(self, scenario: Scenario, sat: int, law: Law | None = None) -> None:
        self._sat, self._law = sat, law
        self.settings = bundle_settings(scenario, b"", sat, BYTECODE, True, law)  # but for the key
        self._files = ExitStack()
        self._computer: _WiredBoard | None = None

    def attach(self, cluster: Cluster) -> None:
        satellite = cluster.satellites[self._sat]
        flash = Path(self._files.enter_context(tempfile.TemporaryDirectory()))
        self.settings["flight"]["key"] = satellite.configuration["key"]
        bundle = write_bundle(flash, self.settings, [self.settings["flight"]], True, self._law)
        wiring = bundle.settings["board"]
        satellite.computer = self._computer = _WiredBoard(satellite, flash, wiring, self._files)

    def close(self) -> None:
        self._files.close()

    def summarise(self, summary: Summary) -> None:
        if (computer := self._computer) is None:
            return
        summary["flatsat"] = {"sat": self._sat, "machine": "emulated", "cycles": computer.cycles}
        steps = max(1, computer.cycles) * len(summary["satellites"])
        timing = summary["timing"]  # the runner's own figure would count the waits for the board
        timing["loop_us_per_sat_step"] = 1e6 * computer.worked_s / steps
