"""The board's serial lines: its UARTs and its console."""

import select
import sys

import machine

from flight.compat import Any, Final, Message

_BUFFER_BYTES: Final = 1024
_BETWEEN_BYTES_MS: Final = 1


class Line:
    def __init__(self, source: Any, sink: Any) -> None:
        self._source = source
        self._sink = sink
        self._poller: Any = select.poll()
        self._poller.register(source, select.POLLIN)

    def read(self, timeout_ms: int) -> bytes:
        """What has arrived. If nothing has, waits that long for a first byte."""
        raise NotImplementedError

    def write(self, data: bytes) -> None:
        self._sink.write(data)

    def _is_ready(self, timeout_ms: int) -> bool:
        for _ in self._poller.ipoll(timeout_ms):  # unlike `poll`, this allocates nothing
            return True
        return False


class Uart(Line):
    """`wiring` is one of the tables under a scenario's [board]."""

    def __init__(self, wiring: Message) -> None:
        # A pyboard's UART has fixed pins, and takes no keyword for them.
        settings: Message = {"rxbuf": _BUFFER_BYTES}
        if "tx_pin" in wiring:
            settings.update(tx=machine.Pin(wiring["tx_pin"]), rx=machine.Pin(wiring["rx_pin"]))
        uart = machine.UART(wiring["uart"], wiring["baud"], **settings)
        super().__init__(uart, uart)

    def read(self, timeout_ms: int) -> bytes:
        if not self._is_ready(timeout_ms):
            return b""
        return self._source.read(self._source.any()) or b""

    def write(self, data: bytes) -> None:
        while data:  # a full transmit buffer takes only a part
            data = data[self._sink.write(data) or 0 :]


class Console(Line):
    def __init__(self) -> None:
        super().__init__(sys.stdin, sys.stdout.buffer)
        self._byte = bytearray(1)
        self._buffer = bytearray(_BUFFER_BYTES)

    def read(self, timeout_ms: int) -> bytes:
        # The console blocks until it has all that was asked for, and cannot say how much waits.
        read_into, byte, buffer = self._source.buffer.readinto, self._byte, self._buffer
        count = 0
        while count < _BUFFER_BYTES and self._is_ready(timeout_ms):
            if not read_into(byte):
                raise EOFError("the console has closed")
            buffer[count] = byte[0]
            count += 1
            timeout_ms = _BETWEEN_BYTES_MS
        return bytes(memoryview(buffer)[:count])
