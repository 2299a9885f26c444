"""The board's loop: flies alone or for a host, and leaves the wheels at rest when it stops."""

import struct
import sys

import machine

from flight.board import link
from flight.board.computer import BoardComputer
from flight.board.files import WHEEL_IN_USE, FileMedium
from flight.board.lines import Line, Uart
from flight.board.metronome import Metronome
from flight.board.system import ticks_diff, ticks_ms
from flight.comms.store import Medium
from flight.compat import Any, Final, Message
from flight.wire import msgpack

_HOST_LOST_CYCLES: Final = 8
_UART_PORTS: Final = ("sensors", "wheel", "crosslink", "radio", "thruster")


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
        self._wheel: Uart | None = None  # of the last flight for a host
        self._medium = Medium()  # a host's flights leave the store in the files alone
        self._is_alone = False
        self._is_realtime = False
        self._cycles_unheard = 0
        self._idle_because = "it has restarted"
        self.watchdog: Any = None  # once started, it cannot be stopped
        if wiring := WHEEL_IN_USE.take():
            _rest_mai400(Uart(wiring))

    def fly_alone(self) -> None:
        board = self._settings["board"]
        uarts = {name: Uart(board[name]) for name in _UART_PORTS if name in board}
        self._computer = BoardComputer(self._settings["flight"], FileMedium(), uarts)
        self._is_alone = True
        self._start_beating(0)

    def run(self) -> None:
        """Returns when someone asks for the REPL."""
        try:
            while self._typed != link.EXIT:
                computer, metronome = self._computer, self._metronome
                if computer is None or metronome is None:
                    self._feed_watchdog()  # no cycle is owed
                    self._listen(link.QUIET_MS)
                elif wait_ms := metronome.wait_ms():
                    self._listen(min(wait_ms, link.QUIET_MS))
                else:
                    self._beat(computer, metronome)
        finally:
            self._stop("it was stopped")

    def _start_beating(self, tick_ms: int) -> None:
        self._metronome = Metronome(tick_ms)
        if self.watchdog is None:
            self.watchdog = machine.WDT(timeout=int(self._settings["board"]["watchdog_s"] * 1000))

    def _feed_watchdog(self) -> None:
        if self.watchdog is not None:
            self.watchdog.feed()

    def _beat(self, computer: BoardComputer, metronome: Metronome) -> None:
        computer.cycle(metronome.tick_ms)
        if not self._is_alone:
            self._send(link.CYCLE | link.ANSWER, computer.report())
            self._cycles_unheard += 1
        elif "radio" not in computer.uarts:
            self._line.write(computer.ports.radio.collect())
        computer.collect_garbage()
        self._feed_watchdog()
        computer.overruns += metronome.advance()
        if self._cycles_unheard > _HOST_LOST_CYCLES:
            self._stop("the host fell silent for 2 s")

    def _listen(self, timeout_ms: int) -> None:
        data = self._line.read(timeout_ms)
        if data:
            self._heard_ms = ticks_ms()
            frames = self._deframer.feed(data)
            self._typed = b"" if frames else _last_word(self._typed, data)
            if self._is_alone and self._computer and "radio" not in self._computer.uarts:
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
        elif kind == link.START:
            try:
                self._start(msgpack.unpack(body, msgpack.MAX_CONFIGURATION_SIZE))
            except (KeyError, OSError, TypeError, ValueError) as error:  # such as a wrong pin
                self._send(link.REFUSED, f"cannot start: {error!r}".encode())
            else:
                self._send(kind | link.ANSWER, b"")

    def _send(self, kind: int, body: bytes) -> None:
        self._answer = link.make_frame(kind, self._sequence, body)
        self._line.write(self._answer)

    def _description(self) -> Message:
        return {
            "link_version": link.VERSION,
            "platform": sys.platform,
            "machine": getattr(sys.implementation, "_machine", sys.platform),
            "micropython": ".".join([str(part) for part in sys.implementation.version[:3]]),
            "arch": self._settings["arch"],
            "source_digest": self._settings["source_digest"],
            "law": self._settings["flight"].get("law", {}).get("file"),
        }

    def _start(self, order: Message) -> None:
        self._stop("it could not start")
        if not order["keep_store"]:
            self._medium = Medium()
        self._wheel = Uart(order["wheel"]) if order["wheel"] else None
        uarts = {"wheel": self._wheel} if self._wheel else {}
        flight, own = order["flight"], self._settings["flight"]
        for name in [name for name in own if name != "law"]:
            del own[name]  # it cannot fly alone again before a reset, and the heap is dear
        if "law" in flight and "source" not in flight["law"]:  # settings for the bundle's own
            own["law"].update(flight["law"])
            flight["law"] = own["law"]
        self._computer = BoardComputer(flight, self._medium, uarts, order["profile"])
        self._is_realtime = order["realtime"]
        if uarts:
            WHEEL_IN_USE.leave(order["wheel"])

    def _take_cycle(self, sections: list[bytes]) -> None:
        computer = self._computer
        if computer is None or self._is_alone:
            self._send(link.REFUSED, f"is not flying, because {self._idle_because}".encode())
            return
        (tick_ms,) = struct.unpack(link.TICK, sections[0])
        for port, data in zip(computer.ports.all, sections[1:]):
            port.deliver(data)
        self._cycles_unheard = 0
        if not self._is_realtime:
            computer.cycle(tick_ms)
            self._send(link.CYCLE | link.ANSWER, computer.report())
            computer.collect_garbage()
        elif self._metronome is None:
            self._start_beating(tick_ms)
        else:
            self._metronome.trim()

    def _stop_for_host(self) -> bytes:
        """The host asks again until the unit's frames confirm the stop."""
        if self._computer is None and self._wheel is not None:
            _rest_mai400(self._wheel)
        self._stop("it was stopped")
        return self._wheel.read(0) if self._wheel is not None else b""

    def _stop(self, because: str) -> None:
        if self._computer is not None and "wheel" in self._computer.uarts:
            self._computer.stop_wheels()
            WHEEL_IN_USE.take()
        self._computer = self._metronome = None
        self._is_alone = False
        self._cycles_unheard = 0
        self._idle_because = because


def _last_word(typed: bytes, data: bytes) -> bytes:
    """The end of what was typed, without the line feed that some terminals add."""
    return (typed + data[-len(link.EXIT) - 1 :]).rstrip(b"\n")[-len(link.EXIT) :]


def _rest_mai400(wheel: Uart) -> None:
    """With no flight code running. It is the only unit that a host flies on a board's UART."""
    from flight.drivers.mai400 import commands

    wheel.write(commands.stop() * 2)  # twice, in case noise spoils one
