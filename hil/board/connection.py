"""The host's end of the link: asks, repeats what was lost, and says why a board is silent."""

import re
import time
from collections import deque
from typing import Protocol

from flight.board import link
from flight.compat import Message
from flight.wire import msgpack
from hil.board.code import source_line
from hil.serial_port import BAUD, SerialPort, ports_present
from sim.errors import InputError, RunError
from sim.scenario import Scenario

PATIENCE_S = 1.5
_BOOT_PATIENCE_S = 10.0  # once a board has shown that it is starting
_REPEAT_S = 0.3
_TEXT_KEPT = 2048
_PROMPT = b">>> "
_RAW_REPL_OFF, _SOFT_RESET = b"\x02", b"\x04"

Answer = tuple[int, int, bytes]  # kind, sequence number, body


class Wire(Protocol):
    name: str

    def read(self, timeout_s: float = ..., /) -> bytes: ...
    def write(self, data: bytes, /) -> None: ...


def open_link(port: str, scenario: Scenario) -> SerialPort:
    uart = scenario.board.link
    return SerialPort(port, (uart and uart.baud) or BAUD)


class Connection:
    def __init__(self, wire: Wire, patience_s: float = PATIENCE_S) -> None:
        self.wire = wire
        self.patience_s = patience_s
        self.repeats = 0
        self.deframer = link.deframer()
        self._answers: deque[Answer] = deque()
        self._sequence = 0
        self._heard_at = 0.0
        self._has_answered = False
        self._text = b""  # whatever has come since the last frame

    def hello(self) -> Message:
        """Finds the board, and starts its program if it sits at the REPL."""
        request = link.make_frame(link.HELLO, 0)  # no byte of it means anything to a REPL
        started = time.monotonic()
        has_reset = False
        nudge = b""
        while time.monotonic() - started < self._patience_for_hello():
            self.wire.write(request + nudge)
            if (body := self._await(link.HELLO, 0, _REPEAT_S, may_refuse=False)) is not None:
                return self._checked(msgpack.unpack(body))
            _, has_rebooted, since = self._text.rpartition(b"soft reboot")
            if has_reset and has_rebooted and _PROMPT in since:
                break
            if _PROMPT in self._text and not has_reset:
                self.wire.write(b"\x03" + _SOFT_RESET)
                has_reset = True
            nudge = b"" if has_reset else b"\r" + _RAW_REPL_OFF  # either REPL shows its prompt
        raise self.silence()

    def _patience_for_hello(self) -> float:
        is_starting = link.BANNER.encode() in self._text
        return max(self.patience_s, _BOOT_PATIENCE_S if is_starting else 0.0)

    def _checked(self, description: Message) -> Message:
        if description["link_version"] != link.VERSION:
            raise RunError(
                f"the board on {self.wire.name} has another release's bundle; "
                "run `boresight board deploy`"
            )
        if description["machine"].endswith(" with ESP32") and description["is_on_console"]:
            raise InputError(
                f"the console of the ESP32 on {self.wire.name} holds 259 bytes, which is less than "
                "a request; give the scenario a [board.link] UART, and build and deploy again"
            )
        if description["platform"] in ("linux", "darwin"):
            description["machine"] = "emulated"
        return description

    def ask(self, kind: int, body: bytes = b"") -> bytes:
        request = self.send(kind, body)
        deadline = time.monotonic() + self.patience_s
        while (answer := self._await(kind, self._sequence, _REPEAT_S)) is None:
            if time.monotonic() > deadline:
                raise self.silence()
            self.repeats += 1
            self.wire.write(request)
        return answer

    def send(self, kind: int, body: bytes) -> bytes:
        self._sequence = (self._sequence + 1) % 256
        request = link.make_frame(kind, self._sequence, body)
        self.wire.write(request)
        return request

    def cycle_answers(self, timeout_s: float) -> tuple[list[bytes], bool]:
        """From a board on its own clock, and whether they reach what was last sent."""
        passed: list[bytes] = []
        last = self._await(link.CYCLE, self._sequence, timeout_s, passed=passed)
        return (passed, False) if last is None else ([*passed, last], True)

    def _await(
        self,
        kind: int,
        sequence: int,
        timeout_s: float,
        *,
        may_refuse: bool = True,
        passed: list[bytes] | None = None,
    ) -> bytes | None:
        """The answer to that request. Answers to earlier ones of its kind go into `passed`."""
        deadline = time.monotonic() + timeout_s
        while self._answers or (left_s := deadline - time.monotonic()) > 0:
            if not self._answers:
                self._listen(min(left_s, link.QUIET_MS / 1000))
                continue
            its_kind, its_sequence, body = self._answers.popleft()
            if its_kind == link.REFUSED and its_sequence == sequence and may_refuse:
                raise RunError(f"the board on {self.wire.name} {body.decode(errors='replace')}")
            if its_kind == kind | link.ANSWER and its_sequence == sequence:
                return body
            if its_kind == kind | link.ANSWER and passed is not None:
                passed.append(body)
        return None

    def _listen(self, timeout_s: float) -> None:
        if data := self.wire.read(timeout_s):
            self._heard_at = time.monotonic()
            frames = self.deframer.feed(data)
        elif time.monotonic() - self._heard_at > link.QUIET_MS / 1000:
            frames = self.deframer.flush()
        else:
            return
        answers = [a for a in map(link.open_frame, frames) if a[0] & link.ANSWER]
        self._answers.extend(answers)
        self._has_answered |= bool(answers)
        self._text = b"" if answers else (self._text + data)[-_TEXT_KEPT:]

    def silence(self) -> RunError:
        """The likely reason why no answer has come."""
        name = self.wire.name
        if crash := last_exception(self._text):
            return RunError(f"the program on {name} stopped with {crash}")
        if self._has_answered:
            return RunError(
                f"the board on {name} has stopped answering: check the cable and the power. "
                + ports_present()
            )
        if _PROMPT in self._text:
            return RunError(
                f"{name} has MicroPython but is not running Boresight; "
                f"run `boresight board deploy --port {name}`"
            )
        if self._text:
            return RunError(
                f"{name} sends bytes, but no answer from Boresight: another device or program, "
                f"the wrong baud rate, or a very noisy line. {ports_present()}"
            )
        return RunError(
            f"no answer on {name} in {self.patience_s:g} s: check the cable and the power, and "
            f"that `boresight board deploy` has been run. {ports_present()}"
        )


def last_exception(console: bytes) -> str:
    """The last line of a traceback in a console's output, with where it was raised."""
    pattern = rb'File "(flight[/.][ -~]+?|main\.py)", line (\d+)[ -~]*\r?\n(\w+: ?[ -~]*)'
    found = re.findall(pattern, console)
    if not found:
        return ""
    title, number, error = (part.decode() for part in found[-1])
    module, line = source_line(title, int(number))
    return f"{error} ({module}, line {line})"
