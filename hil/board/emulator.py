"""A stand-in for a board: real MicroPython behind a pty, with a folder for its flash.

This process is the hardware around it: the USB cable, Ctrl-C, the watchdog and the reset line.
"""

import math
import os
import select
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NoReturn

from hil.board import tools
from hil.terminal import Terminal, make_raw
from sim.errors import InputError, RunError

_SCRIPT = Path(__file__).with_name("firmware") / "repl.py"
_UARTS = ("uart0", "uart1")
_CONSOLE_PATIENCE_S = 0.05


def emulate_board(terminal: Terminal, flash: Path, paths: Mapping[str, str]) -> NoReturn:
    """Runs until interrupted."""
    with ExitStack() as files:
        board = EmulatedBoard(terminal, flash, paths, files)
        terminal.announce()
        while True:
            board.serve()


def _unconnected(files: ExitStack) -> int:
    return files.enter_context(Terminal()).fd


def _open_pty(files: ExitStack, path: str) -> int:
    try:
        fd = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        files.callback(os.close, fd)
        make_raw(fd)
    except OSError as error:
        raise InputError(f"cannot wire the board to {path}: {error.strerror}") from None
    return fd


def _pipe(files: ExitStack) -> tuple[int, int]:
    ends = os.pipe()
    for end in ends:
        files.callback(os.close, end)
    return ends


class EmulatedBoard:
    """`paths` gives the pty at each of its terminals, as `hil.board.wires` names them."""

    def __init__(
        self, terminal: Terminal, flash: Path, paths: Mapping[str, str], files: ExitStack
    ) -> None:
        self._micropython = tools.micropython(tools.PICO_2_HEAP)
        self._terminal = terminal
        self._flash = flash.resolve()
        self._fds = {name: _open_pty(files, path) for name, path in paths.items()}
        self._fds |= {name: _unconnected(files) for name in _UARTS if name not in paths}
        self._stdin, self._to_stdin = _pipe(files)  # like a USB buffer, it outlives a soft reset
        os.set_blocking(self._to_stdin, False)
        self._control, self._their_control = _pipe(files)
        self._watchdog_due = math.inf
        self.feeds = 0  # of the watchdog
        self._start("friendly")
        files.callback(self._kill)

    def _start(self, repl: str) -> None:
        wires = [f"{name}={fd}" for name, fd in self._fds.items()]
        arguments = [str(self._flash), repl, str(self._their_control), *wires]
        self._next_repl, self._interrupt = "", -1
        self._process = subprocess.Popen(
            [*self._micropython, str(_SCRIPT), *arguments],
            stdin=self._stdin,
            stdout=subprocess.PIPE,
            pass_fds=[self._their_control, *self._fds.values()],
            start_new_session=True,
        )

    def _kill(self) -> None:
        with self._process:
            self._process.kill()

    def reset(self) -> None:
        self._kill()
        while select.select([self._control], [], [], 0)[0]:
            os.read(self._control, 65536)
        self._watchdog_due = math.inf
        self._start("friendly")

    def serve(self, others: Sequence[int] = ()) -> list[int]:
        """Waits a moment for anything to happen. Returns those other files that can be read."""
        assert self._process.stdout is not None
        output = self._process.stdout.fileno()
        ready = select.select([self._control, output, self._terminal.fd, *others], [], [], 0.1)[0]
        if self._control in ready:  # first, since it decides what the next bytes mean
            for line in os.read(self._control, 65536).decode().splitlines():
                self._obey(*line.split())
        elif output in ready:
            self._show(os.read(output, 65536))
        elif self._terminal.fd in ready:
            self._type(self._terminal.read())
        if time.monotonic() > self._watchdog_due:
            self.reset()
        return [fd for fd in others if fd in ready]

    def _show(self, data: bytes) -> None:
        if data:
            self._terminal.write(data, _CONSOLE_PATIENCE_S)
            return
        self._kill()
        if not self._next_repl:
            raise RunError(
                f"the emulator's MicroPython ended with status {self._process.returncode}"
            )
        self._start(self._next_repl)

    def _obey(self, order: str, value: str = "") -> None:
        if order == "interrupt":
            self._interrupt = int(value)
        elif order == "watchdog":
            self._watchdog_due = time.monotonic() + int(value) / 1000
            self.feeds += 1
        elif order == "reset":
            self._watchdog_due = -math.inf
        else:
            self._next_repl = order

    def _type(self, data: bytes) -> None:
        if self._interrupt in list(data):
            self._process.send_signal(signal.SIGINT)
            data = data.rpartition(bytes([self._interrupt]))[2]
        with suppress(BlockingIOError):  # a program that never reads loses its input
            os.write(self._to_stdin, data)
