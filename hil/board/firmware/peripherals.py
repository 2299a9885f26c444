"""What a board's MicroPython has and the Unix port lacks, or has in another form.

Signals and the watchdog are the emulator's business, so they go to it as lines on a pipe.
"""

# mypy: disable-error-code="attr-defined"

import io
import sys
import time

import micropython

if sys.implementation.name != "micropython":
    from typing import Any

_TICK_PERIOD = 1 << 30
_FIRST_WRAP_MS = 2000  # a real board takes 12 days to get there


class Machine:
    def __init__(self, control: Any, uart_fds: dict[int, int]) -> None:
        self._control = control
        self._uarts = {number: _Uart(fd) for number, fd in uart_fds.items()}

    def tell(self, message: str) -> None:
        self._control.write(message + "\n")

    def reset(self) -> None:
        self.tell("reset")
        time.sleep(60)

    def Pin(self, number: int) -> int:
        if not 0 <= number < 30:
            raise ValueError("invalid pin")
        return number

    def UART(self, number: int, baudrate: int, **settings: int) -> Any:
        if number not in self._uarts:
            raise ValueError(f"UART({number}) doesn't exist")
        uart = self._uarts[number]
        uart.read(uart.any())  # from before it was switched on
        return uart

    def WDT(self, timeout: int) -> Any:
        return _Watchdog(self, timeout)


class _Watchdog:
    def __init__(self, machine: Machine, timeout_ms: int) -> None:
        self._machine = machine
        self._timeout_ms = timeout_ms
        self.feed()

    def feed(self) -> None:
        self._machine.tell(f"watchdog {self._timeout_ms}")


class _Uart(io.IOBase):
    """On a file that does not block."""

    def __init__(self, fd: int) -> None:
        self._fd = fd
        self._file = open(fd, "r+b")  # noqa: SIM115
        self._received = b""

    def ioctl(self, request: int, argument: int) -> int:
        return self._fd if request == 10 else 0  # polling asks for the file's number

    def any(self) -> int:
        self._received += self._file.read() or b""
        return len(self._received)

    def read(self, count: int = 1024) -> bytes:
        data, self._received = self._received[:count], self._received[count:]
        return data

    def write(self, data: bytes) -> int:
        self._file.write(data)
        return len(data)  # a wire takes everything


class Micropython:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def kbd_intr(self, character: int) -> None:
        self._machine.tell(f"interrupt {character}")

    def __getattr__(self, name: str) -> Any:
        return getattr(micropython, name)


class Time:
    """With 30-bit tick counters that soon wrap."""

    def __init__(self) -> None:
        self._offset_ms = -time.ticks_ms() - _FIRST_WRAP_MS

    def ticks_ms(self) -> int:
        return self.ticks_add(time.ticks_ms(), self._offset_ms)

    def ticks_us(self) -> int:
        return self.ticks_add(time.ticks_us(), self._offset_ms * 1000)

    def ticks_add(self, ticks: int, delta: int) -> int:
        return (ticks + delta) % _TICK_PERIOD

    def ticks_diff(self, end: int, start: int) -> int:
        return (end - start + _TICK_PERIOD // 2) % _TICK_PERIOD - _TICK_PERIOD // 2

    def __getattr__(self, name: str) -> Any:
        return getattr(time, name)
