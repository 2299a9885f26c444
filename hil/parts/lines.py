"""The host's way to a part: its own serial port, or a wire of a board."""

import time
from pathlib import Path

from flight.board import link
from flight.compat import Message
from flight.constants import CYCLE_S
from flight.wire import msgpack
from hil.board.connection import Connection, Wire
from hil.capture import Capture


class ThroughBoard:
    def __init__(self, connection: Connection, wiring: Message, name: str) -> None:
        self.name = f"{name} of the board on {connection.wire.name}"
        self._connection = connection
        self._table = msgpack.pack(wiring)
        self._heard = b""

    def read(self, timeout_s: float = 0.0) -> bytes:
        """The board keeps what comes, so it is asked once, when the time is up."""
        time.sleep(timeout_s)
        self.write(b"")
        data, self._heard = self._heard, b""
        return data

    def write(self, data: bytes) -> None:
        self._heard += self._connection.ask(link.RELAY, link.join([self._table, data]))


class PartLink:
    """Is read once a cycle, as in flight, and keeps what passed."""

    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self._received, self._sent = Capture(), Capture()
        self._due_s = time.perf_counter()
        self.name = wire.name
        self.heard = b""

    def record_in(self, folder: Path) -> None:
        self._received.save_as(folder / "part-rx.bin")
        self._sent.save_as(folder / "part-tx.bin")

    def exchange(self, sent: bytes) -> bytes:
        """Sends that, and returns what has come by the end of the cycle."""
        self._sent.write(sent)
        if sent:
            self._wire.write(sent)
        self._due_s = max(self._due_s, time.perf_counter() - CYCLE_S / 2) + CYCLE_S
        data = self._wire.read(max(0.0, self._due_s - time.perf_counter()))
        while (left_s := self._due_s - time.perf_counter()) > 0:
            data += self._wire.read(left_s)  # an adapter's buffer may hold less than a cycle
        self._received.write(data)
        self.heard = (self.heard + data)[-4096:]
        return data

    @property
    def problem(self) -> str:
        return self._received.problem or self._sent.problem

    def close(self) -> None:
        self._received.close()
        self._sent.close()
