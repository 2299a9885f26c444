"""The board's serial lines: its UARTs and its console."""

import select
import sys

import machine

from flight.board.system import sleep_ms, ticks_diff, ticks_ms
from flight.compat import Any, Final, Message
from flight.wire.port import BUFFER_BYTES

_CONSOLE_BYTES: Final = 1024
_BETWEEN_BYTES_MS: Final = 1
_BLOCKED_MS: Final = 400
_MOST_DRAIN_MS: Final = 100


class Wire:
    """What a port is plugged into. Nothing here waits."""

    def receive(self) -> bytes:
        raise NotImplementedError

    def send(self, data: bytes) -> None:
        """What there is no room for is lost."""
        raise NotImplementedError

    def waiting(self) -> int:
        """Bytes that have come, and are yet to be received."""
        return 0

    def is_sending(self) -> bool:
        return False

    def close(self) -> None:
        pass


def drain(wire: Wire) -> None:
    """Gives what was sent a moment to leave."""
    started = ticks_ms()
    while wire.is_sending() and ticks_diff(ticks_ms(), started) < _MOST_DRAIN_MS:
        sleep_ms(1)


class Line:
    """What leads to a host."""

    def __init__(self, source: Any, sink: Any) -> None:
        self._source = source
        self._sink = sink
        self._poller = _poller(source, select.POLLIN)

    def read(self, timeout_ms: int) -> bytes:
        """What has arrived. If nothing has, waits that long for a first byte."""
        raise NotImplementedError

    def write(self, data: bytes) -> None:
        self._sink.write(data)

    def _is_ready(self, timeout_ms: int) -> bool:
        return _has_event(self._poller, timeout_ms)


def _poller(stream: Any, event: int) -> Any:
    poller = select.poll()
    poller.register(stream, event)
    return poller


def _has_event(poller: Any, timeout_ms: int) -> bool:
    for _ in poller.ipoll(timeout_ms):  # unlike `poll`, this allocates nothing
        return True
    return False


class Uart(Wire):
    """`wiring` is one of the tables under a scenario's [board]. It buffers all that a port can."""

    def __init__(self, wiring: Message) -> None:
        # A pyboard's UART has fixed pins and no transmit buffer, and takes no keyword for either.
        settings: Message = {"rxbuf": BUFFER_BYTES}
        if sys.platform != "pyboard":
            settings["txbuf"] = BUFFER_BYTES
        if "tx_pin" in wiring:
            settings.update(tx=machine.Pin(wiring["tx_pin"]), rx=machine.Pin(wiring["rx_pin"]))
        self.stream: Any = machine.UART(wiring["uart"], wiring["baud"], **settings)

    def receive(self) -> bytes:
        count = self.stream.any()
        return (self.stream.read(count) or b"") if count else b""

    def send(self, data: bytes) -> None:
        if data:
            self.stream.write(data)

    def waiting(self) -> int:
        count: int = self.stream.any()
        return count

    def is_sending(self) -> bool:
        return not self.stream.txdone()


class UartLine(Line):
    def __init__(self, wiring: Message) -> None:
        self._uart = Uart(wiring)
        super().__init__(self._uart.stream, self._uart.stream)

    def read(self, timeout_ms: int) -> bytes:
        return self._uart.receive() if self._is_ready(timeout_ms) else b""

    def write(self, data: bytes) -> None:
        while data:  # a full transmit buffer takes only a part
            data = data[self._sink.write(data) or 0 :]


class Console(Line):
    def __init__(self) -> None:
        super().__init__(sys.stdin, sys.stdout.buffer)
        self._byte = bytearray(1)
        self._buffer = bytearray(_CONSOLE_BYTES)
        self._has_room = _poller(sys.stdout, select.POLLOUT)
        self._has_blocked = False

    def read(self, timeout_ms: int) -> bytes:
        # The console blocks until it has all that was asked for, and cannot say how much waits.
        read_into, byte, buffer = self._source.buffer.readinto, self._byte, self._buffer
        count = 0
        while count < _CONSOLE_BYTES and self._is_ready(timeout_ms):
            if not read_into(byte):
                raise EOFError("the console has closed")
            buffer[count] = byte[0]
            count += 1
            timeout_ms = _BETWEEN_BYTES_MS
            self._has_blocked = False
        return bytes(memoryview(buffer)[:count])

    def write(self, data: bytes) -> None:
        """When nobody reads, a write takes 500 ms. After one such, the rest are dropped."""
        if self._has_blocked and not _has_event(self._has_room, 0):
            return
        started = ticks_ms()
        self._sink.write(data)
        self._has_blocked = ticks_diff(ticks_ms(), started) > _BLOCKED_MS
