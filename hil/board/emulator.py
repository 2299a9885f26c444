"""A stand-in for a board: real MicroPython behind a pty, with a folder for its flash.

This process is the hardware around it: the USB cable, Ctrl-C, the watchdog and the reset line.
"""

import math
import os
import select
import signal
import subprocess
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NoReturn

from hil.board import tools
from hil.terminal import Terminal, make_raw
from sim.errors import InputError, RunError

_SCRIPT = Path(__file__).with_name("firmware") / "repl.py"
_UART_COUNT = 2  # as on a Pico
_CONSOLE_PATIENCE_S = 0.05


def emulate_board(terminal: Terminal, flash: Path, uart_paths: Mapping[int, str]) -> NoReturn:
    """Runs until interrupted. `uart_paths` says which pty each UART is wired to."""
    with ExitStack() as files:
        uart_fds = {number: _unconnected(files) for number in range(_UART_COUNT)}
        uart_fds |= {number: _open_pty(files, path) for number, path in uart_paths.items()}
        board = _Board(terminal, flash, uart_fds, files)
        terminal.announce()
        while True:
            board.run_until_reset()


def _unconnected(files: ExitStack) -> int:
    return files.enter_context(Terminal()).fd


def _open_pty(files: ExitStack, path: str) -> int:
    try:
        fd = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        files.callback(os.close, fd)
        make_raw(fd)
    except OSError as error:
        raise InputError(f"cannot wire a UART to {path}: {error.strerror}") from None
    return fd


def _pipe(files: ExitStack) -> tuple[int, int]:
    ends = os.pipe()
    for end in ends:
        files.callback(os.close, end)
    return ends


class _Board:
    def __init__(
        self, terminal: Terminal, flash: Path, uart_fds: dict[int, int], files: ExitStack
    ) -> None:
        self._micropython = tools.micropython()
        self._terminal = terminal
        self._flash = flash.resolve()
        self._uart_fds = uart_fds
        self._stdin, self._to_stdin = _pipe(files)  # like a USB buffer, it outlives a soft reset
        os.set_blocking(self._to_stdin, False)
        self._control, self._their_control = _pipe(files)
        self._repl = "friendly"
        self._interrupt = -1
        self._watchdog_due = math.inf
        self._is_resetting = False

    def run_until_reset(self) -> None:
        uarts = [f"{number}={fd}" for number, fd in self._uart_fds.items()]
        arguments = [str(self._flash), self._repl, str(self._their_control), *uarts]
        self._repl, self._interrupt, self._is_resetting = "", -1, False
        with subprocess.Popen(
            [*self._micropython, str(_SCRIPT), *arguments],
            stdin=self._stdin,
            stdout=subprocess.PIPE,
            pass_fds=[self._their_control, *self._uart_fds.values()],
            start_new_session=True,
        ) as process:
            try:
                self._serve(process)
            finally:
                process.kill()
        if self._is_resetting:
            self._repl, self._watchdog_due = "friendly", math.inf
        elif not self._repl:
            raise RunError(f"the emulator's MicroPython ended with status {process.returncode}")

    def _serve(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout is not None
        output = process.stdout.fileno()
        while not self._is_resetting:
            ready = select.select([self._control, output, self._terminal.fd], [], [], 0.1)[0]
            if self._control in ready:  # first, since it decides what the next bytes mean
                for line in os.read(self._control, 65536).decode().splitlines():
                    self._obey(*line.split())
            elif output in ready:
                if not (data := os.read(output, 65536)):
                    return
                self._terminal.write(data, _CONSOLE_PATIENCE_S)
            elif ready:
                self._type(process, self._terminal.read())
            self._is_resetting |= time.monotonic() > self._watchdog_due

    def _obey(self, order: str, value: str = "") -> None:
        if order == "interrupt":
            self._interrupt = int(value)
        elif order == "watchdog":
            self._watchdog_due = time.monotonic() + int(value) / 1000
        elif order == "reset":
            self._is_resetting = True
        else:
            self._repl = order

    def _type(self, process: subprocess.Popen[bytes], data: bytes) -> None:
        if self._interrupt in list(data):
            process.send_signal(signal.SIGINT)
            data = data.rpartition(bytes([self._interrupt]))[2]
        with suppress(BlockingIOError):  # a program that never reads loses its input
            os.write(self._to_stdin, data)
