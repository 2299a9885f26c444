"""The device's end of a raw pseudo-terminal, for the emulators."""

import os
import select
import sys
from contextlib import suppress
from typing import Self

from sim.errors import RunError

if sys.platform != "win32":
    import termios
    import tty

_INPUT_SPEED, _OUTPUT_SPEED = 4, 5


def make_raw(fd: int) -> None:
    """At 115200 baud. Raises OSError if the file is no terminal."""
    try:
        tty.setraw(fd)
        settings = termios.tcgetattr(fd)
        settings[_INPUT_SPEED] = settings[_OUTPUT_SPEED] = termios.B115200
        termios.tcsetattr(fd, termios.TCSANOW, settings)
    except termios.error as error:
        raise OSError(*error.args) from None


class Terminal:
    """A client opens `path` as it would a serial port. `fd` is our end, and does not block."""

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise RunError("an emulator needs a pseudo-terminal, which Windows lacks; use WSL")
        # We hold the client's end open too, so that clients may come and go.
        self.fd, self._client_fd = os.openpty()
        make_raw(self._client_fd)
        os.set_blocking(self.fd, False)
        self.path = os.ttyname(self._client_fd)

    def announce(self) -> None:
        """Scripts read the path from the first line of standard output."""
        print(self.path, flush=True)

    def read(self, timeout_s: float = 0.0) -> bytes:
        """What has arrived. If nothing has, waits that long for a first byte."""
        ready, _, _ = select.select([self.fd], [], [], max(0.0, timeout_s))
        with suppress(BlockingIOError):  # the client may flush in between
            return os.read(self.fd, 4096) if ready else b""
        return b""

    def write(self, data: bytes, patience_s: float = 0.0) -> None:
        """As on a wire, bytes are lost if nobody makes room for them within that time."""
        while data and select.select([], [self.fd], [], patience_s)[1]:
            try:
                data = data[os.write(self.fd, data) :]
            except BlockingIOError:
                return

    def baud_is_wrong(self, baud: int) -> bool:
        """Whether the client has chosen another rate. One that is not standard cannot be told."""
        chosen = termios.tcgetattr(self._client_fd)[_OUTPUT_SPEED]
        return bool(chosen != getattr(termios, f"B{baud}", chosen))

    def close(self) -> None:
        os.close(self.fd)
        os.close(self._client_fd)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
