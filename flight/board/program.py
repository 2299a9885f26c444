"""The board's loop: flies alone or for a host, and leaves the wheels at rest when it stops."""

import gc
import struct
import sys

import machine

from flight.board import link
from flight.board.computer import BoardComputer
from flight.board.files import FileMedium, PagesInFiles
from flight.board.lines import Line, Wire, drain
from flight.board.metronome import LEAD_MS, Metronome
from flight.board.notes import WHEEL_IN_USE
from flight.board.rest import send_stop
from flight.board.system import ticks_add, ticks_diff, ticks_ms
from flight.board.wiring import open_wire
from flight.comms.store import Medium
from flight.compat import Any, Final, Message
from flight.wire import msgpack
from flight.wire.port import Ports

_HOST_LOST_MS: Final = 2000
_HOST_DOUBTED_MS: Final = 1000  # from then on nothing is written, which might block


class Program:
    """`settings` come from the bundle. `line` leads to the host, if there is one."""

    def __init__(self, settings: Message, line: Line) -> None:
        self._settings = settings
        self._line = line
        self._deframer = link.deframer()
        self._heard_ms = ticks_ms()
        self._typed = b""
        self._request = b""  # the last one, and its answer
        self._answer = b""
        self._sequence = 0
        self._computer: BoardComputer | None = None
        self._metronome: Metronome | None = None
        self._receiver_lock: Any = None
        self._wires: dict[str, Wire] = {}  # they outlive a flight, for the host to see it stop
        self._stop_commands = b""  # of the wheels among them
        self._relayed = b""  # the table of the one wire that a host is using by itself
        self._medium = Medium()  # a host's flights leave the store in the files alone
        self._is_alone = False
        self._is_realtime = False
        self._is_untidy = False  # after a cycle in lockstep
        self._fed_ms = ticks_ms()  # when the host last sent a cycle's readings
        self._blocked_ms = 0  # by the last answer, while more readings may have been waiting
        self._idle_because = "it has restarted"
        self.watchdog: Any = None  # once started, it cannot be stopped

    def fly_alone(self) -> None:
        board, flight = self._settings["board"], self._settings["flight"]
        self._wires = {
            name: open_wire(board[name]) for name in Ports(flight).names if name in board
        }
        self._computer = BoardComputer(flight, FileMedium(), self._wires)
        self._is_alone = True
        metronome = self._start_beating(0)
        if "gnss" in self._wires:
            from flight.board.receiver_lock import ReceiverLock

            delay_ms = flight["parts"]["gnss"]["delay_ms"]
            self._receiver_lock = ReceiverLock(self._wires["gnss"], delay_ms, metronome)

    def run(self) -> None:
        """Returns when someone asks for the REPL."""
        try:
            while self._typed != link.EXIT:
                # No local may hold the computer, or a restart would need the heap for two.
                metronome = self._metronome
                if metronome is None or self._computer is None:
                    self._feed_watchdog()  # no cycle is owed
                    self._listen(link.QUIET_MS)
                    if self._is_untidy and self._computer:  # now that the request's copies are gone
                        self._computer.tidy_up()
                    self._is_untidy = False
                elif not self._is_alone and self._host_silence_ms() >= _HOST_LOST_MS:
                    self._stop("the host fell silent for 2 s")
                elif wait_ms := metronome.wait_ms():
                    self._wait(wait_ms)
                else:
                    self._beat(self._computer, metronome)
        finally:
            self._stop("it was stopped")
            self._close_wires()

    def _host_silence_ms(self) -> int:
        return ticks_diff(ticks_ms(), self._fed_ms)

    def _wait(self, most_ms: int) -> None:
        lock = self._receiver_lock
        if lock is not None:
            lock.glance()
        self._listen(min(most_ms, link.QUIET_MS if lock is None else lock.glance_ms))

    def _start_beating(self, tick_ms: int) -> Metronome:
        self._metronome = Metronome(tick_ms)
        if self.watchdog is None:
            self.watchdog = machine.WDT(timeout=int(self._settings["board"]["watchdog_s"] * 1000))
        return self._metronome

    def _feed_watchdog(self) -> None:
        if self.watchdog is not None:
            self.watchdog.feed()

    def _beat(self, computer: BoardComputer, metronome: Metronome) -> None:
        computer.cycle(metronome.tick_ms)
        if not self._is_alone:
            report, started = computer.report(), ticks_ms()
            if self._host_silence_ms() < _HOST_DOUBTED_MS:
                self._send(link.CYCLE | link.ANSWER, report)
            self._blocked_ms = ticks_diff(ticks_ms(), started)
        elif "radio" not in self._wires:
            self._line.write(computer.ports.radio.collect())
        computer.tidy_up()
        self._feed_watchdog()
        computer.overruns += metronome.advance()

    def _listen(self, timeout_ms: int) -> None:
        data = self._line.read(timeout_ms)
        if data:
            self._heard_ms = ticks_ms()
            frames = self._deframer.feed(data)
            self._typed = b"" if frames else _last_word(self._typed, data)
            if self._is_alone and self._computer and "radio" not in self._wires:
                self._computer.ports.radio.deliver(data)
        elif ticks_diff(ticks_ms(), self._heard_ms) >= link.QUIET_MS:
            self._heard_ms = ticks_ms()
            frames = self._deframer.flush()
        else:
            return
        for frame in frames:
            if frame == self._request:
                self._line.write(self._answer)
            else:
                self._request, self._answer = frame, b""
                self._obey(frame)

    def _obey(self, frame: bytes) -> None:
        kind, self._sequence, body = link.open_frame(frame)
        if kind == link.CYCLE:
            self._take_cycle(link.split(body))
        elif kind == link.HELLO:
            self._send(kind | link.ANSWER, msgpack.pack(self._description()))
        elif kind == link.STOP:
            self._send(kind | link.ANSWER, self._stop_for_host())
        elif kind in (link.START, link.RELAY):
            try:
                answer = self._start(body) if kind == link.START else self._relay(body)
            except (KeyError, OSError, TypeError, ValueError, ImportError) as error:  # a wrong pin?
                self._send(link.REFUSED, f"cannot start: {error!r}".encode())
            else:
                self._send(kind | link.ANSWER, answer)

    def _send(self, kind: int, body: bytes) -> None:
        self._answer = link.make_frame(kind, self._sequence, body)
        self._line.write(self._answer)

    def _description(self) -> Message:
        return {
            "link_version": link.VERSION,
            "platform": sys.platform,
            "machine": getattr(sys.implementation, "_machine", sys.platform),
            "micropython": ".".join([str(part) for part in sys.implementation.version[:3]]),
            "is_on_console": "link" not in self._settings["board"],
            "arch": self._settings["arch"],
            "source_digest": self._settings["source_digest"],
            "law": self._settings["flight"].get("law", {}).get("file"),
        }

    def _start(self, body: bytes) -> bytes:
        self._stop("it could not start")
        self._close_wires()
        gc.collect()  # or the new flight is built in the gaps of the old, and leaves none of size
        order = msgpack.unpack(body, msgpack.MAX_CONFIGURATION_SIZE)
        if not order["keep_store"]:
            self._medium = medium = PagesInFiles(f"bench{order['flight']['sat']}-page")
            if "radio" in order["flight"]:
                medium.erase_pages()
        if order["wheel"]:
            self._wires = {"wheel": open_wire(order["wheel"])}
        flight, own = order["flight"], self._settings["flight"]
        for name in [name for name in own if name != "law"]:
            del own[name]  # it cannot fly alone again before a reset, and the heap is dear
        if "law" in flight and "source" not in flight["law"]:  # settings for the bundle's own
            own["law"].update(flight["law"])
            flight["law"] = own["law"]
        self._computer = BoardComputer(flight, self._medium, self._wires, order["profile"])
        self._is_realtime = order["realtime"]
        if self._wires:
            order["wheel"]["stop"] = self._computer.stop_commands()
            WHEEL_IN_USE.leave(order["wheel"])
        return b""

    def _relay(self, body: bytes) -> bytes:
        table, data = link.split(body)
        if table != self._relayed:
            self._stop("a host is checking a part")
            self._close_wires()
            self._wires, self._relayed = {"part": open_wire(msgpack.unpack(table))}, table
        heard = self._wires["part"].receive()
        self._wires["part"].send(data)
        return heard

    def _take_cycle(self, sections: list[bytes]) -> None:
        computer = self._computer
        if computer is None or self._is_alone:
            self._send(link.REFUSED, f"is not flying, because {self._idle_because}".encode())
            return
        (tick_ms,) = struct.unpack(link.TICK, sections[0])
        for port, data in zip(computer.ports.all, sections[1:]):
            port.deliver(data)
        self._fed_ms = ticks_add(ticks_ms(), -self._blocked_ms)
        if not self._is_realtime:
            computer.cycle(tick_ms)
            self._send(link.CYCLE | link.ANSWER, computer.report())
            self._is_untidy = True
        elif self._metronome is None:
            self._start_beating(tick_ms)
        else:
            self._metronome.trim(ticks_ms(), LEAD_MS, 1)

    def _stop_for_host(self) -> bytes:
        """The host asks again until the unit's frames confirm the stop."""
        wheel = self._wires.get("wheel")
        if self._computer is None and wheel is not None:
            send_stop(wheel, self._stop_commands)
        self._stop("it was stopped")
        return b"" if wheel is None else wheel.receive()

    def _stop(self, because: str) -> None:
        if self._computer is not None and "wheel" in self._wires:
            self._stop_commands = self._computer.stop_commands()
            send_stop(self._wires["wheel"], self._stop_commands)
        self._computer = self._metronome = self._receiver_lock = None
        self._is_alone, self._blocked_ms = False, 0
        self._idle_because = because

    def _close_wires(self) -> None:
        for wire in self._wires.values():
            drain(wire)
            wire.close()
        self._wires, self._relayed = {}, b""


def _last_word(typed: bytes, data: bytes) -> bytes:
    """The end of what was typed, without the line feed that some terminals add."""
    return (typed + data[-len(link.EXIT) - 1 :]).rstrip(b"\n")[-len(link.EXIT) :]
