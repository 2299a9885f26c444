"""A local MicroPython process that runs a bundle, behind a pair of pipes."""

import os
import select
import subprocess
from pathlib import Path

from hil.board import tools
from hil.board.code import PIPED
from hil.board.connection import Connection, last_exception
from sim.errors import RunError

_PATIENCE_S = 60.0  # a pipe loses nothing, but the machine may be busy


class Process:
    def __init__(self, bundle: Path, *, name: str = "MicroPython") -> None:
        self.name = name
        theirs, self._to_process = os.pipe()
        os.set_blocking(theirs, False)
        self._process = subprocess.Popen(
            [*tools.micropython(), str(PIPED)],
            cwd=bundle,
            env={**os.environ, "MICROPYPATH": "."},  # as on a board: the heap holds each path
            stdin=theirs,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,  # Ctrl-C is for us; it ends when its input closes
        )
        os.close(theirs)
        assert self._process.stdout is not None
        self._output = self._process.stdout
        self._poller = select.poll()
        self._poller.register(self._output, select.POLLIN)
        self._last_words = b""

    def connect(self) -> Connection:
        return Connection(self, _PATIENCE_S)

    def read(self, timeout_s: float = 0.0) -> bytes:
        if not self._poller.poll(1000 * timeout_s):
            return b""
        data = os.read(self._output.fileno(), 65536)
        if not data:
            raise self._ended()
        self._last_words = self._last_words[-1024:] + data
        return data

    def write(self, data: bytes) -> None:
        try:
            os.write(self._to_process, data)
        except BrokenPipeError:
            self._last_words += self._output.read()
            raise self._ended() from None

    def _ended(self) -> RunError:
        cause = last_exception(self._last_words) or f"status {self._process.wait()}"
        return RunError(f"{self.name} ended with {cause}")

    def close(self) -> None:
        os.close(self._to_process)
        self._process.kill()
        self._process.wait()
        self._output.close()
