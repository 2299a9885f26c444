"""What a Pico 2's MicroPython has and the Unix port lacks, or has in another form.

Signals and the watchdog are the emulator's business, so they go to it as lines on a pipe. Whatever
is wired to the board is a file that does not block, named as `hil.board.wires` names it.
"""

# mypy: disable-error-code="attr-defined"

import io
import os
import select
import sys
import time

import micropython

if sys.implementation.name != "micropython":
    from typing import Any

_TICK_PERIOD = 1 << 30
_FIRST_WRAP_MS = 2000  # a real board takes 12 days to get there
_BUS_PATIENCE_MS = 1000
_BLOCK_BYTES, _FLASH_BLOCKS = 4096, 768
_EIO = 5


class Wire:
    def __init__(self, fd: int | None) -> None:
        """None if nothing is there."""
        self.fd = fd
        self._file = None if fd is None else open(fd, "r+b")  # noqa: SIM115

    def read(self) -> bytes:
        return (self._file and self._file.read()) or b""

    def write(self, data: bytes) -> None:
        if self._file:
            self._file.write(data)

    def ask(self, request: bytes, count: int) -> bytes:
        """Of a part on a bus, which answers a read with its data and a write with one byte."""
        if self._file is None:
            raise OSError(_EIO)
        poller, answer = select.poll(), b""
        poller.register(self._file, select.POLLIN)
        self.read()
        self.write(request)
        while len(answer) < count:
            data = self.read() if poller.poll(_BUS_PATIENCE_MS) else b""
            if not data or len(answer + data) > count:  # too much stands for no answer
                raise OSError(_EIO)
            answer += data
        return answer


class Pin:
    IN, OUT, PULL_UP = 0, 1, 1
    selected = -1  # the one that was last driven low

    def __init__(self, number: int, *modes: int, value: int = 1) -> None:
        if not 0 <= number < 30:
            raise ValueError("invalid pin")
        self.number = number

    def value(self, level: int) -> None:
        Pin.selected = -1 if level else self.number


class Machine:
    def __init__(self, control: Any, fds: dict[str, int]) -> None:
        self._control = control
        self._wires = {name: Wire(fd) for name, fd in fds.items()}
        self.Pin = Pin

    def wire(self, name: str) -> Wire:
        return self._wires.get(name) or Wire(None)

    def tell(self, message: str) -> None:
        self._control.write(message + "\n")

    def reset(self) -> None:
        self.tell("reset")
        time.sleep(60)

    def UART(self, number: int, baudrate: int, rxbuf: int = 256, **settings: Any) -> Any:
        if f"uart{number}" not in self._wires:
            raise ValueError(f"UART({number}) doesn't exist")
        return _Uart(self._wires[f"uart{number}"], rxbuf)

    def I2C(self, number: int, **settings: Any) -> Any:
        return _I2c(self, number)

    def SPI(self, number: int, baudrate: int, **settings: Any) -> Any:
        return _Spi(self)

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
    def __init__(self, wire: Wire, buffer_bytes: int) -> None:
        wire.read()  # from before it was switched on
        self._wire = wire
        self._buffer_bytes = buffer_bytes
        self._received = b""

    def ioctl(self, request: int, argument: int) -> int | None:
        return self._wire.fd if request == 10 else 0  # polling asks for the file's number

    def any(self) -> int:
        self._received = (self._received + self._wire.read())[: self._buffer_bytes]
        return len(self._received)

    def read(self, count: int = 1024) -> bytes:
        data, self._received = self._received[:count], self._received[count:]
        return data

    def write(self, data: bytes) -> int:
        self._wire.write(data)
        return len(data)  # a wire takes everything

    def txdone(self) -> bool:
        return True


class _I2c:
    def __init__(self, machine: Machine, number: int) -> None:
        self._machine = machine
        self._number = number

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        return self._part(address).ask(bytes([1, register, count]), count)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._part(address).ask(bytes([0, register, len(data)]) + data, 1)

    def _part(self, address: int) -> Wire:
        return self._machine.wire(f"i2c{self._number}.{address}")


class _Spi:
    """Nothing tells a master that no part is there: it reads ones."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def write_readinto(self, sent: bytes, answer: bytearray) -> None:
        part, register, count = self._machine.wire(f"pin{Pin.selected}"), sent[0], len(sent) - 1
        try:
            if register & 0x80:
                answer[1:] = part.ask(bytes([1, register & 0x7F, count]), count)
            else:
                part.ask(bytes([0, register, count]) + sent[1:], 1)
        except OSError:
            answer[1:] = b"\xff" * count


class Micropython:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def kbd_intr(self, character: int) -> None:
        self._machine.tell(f"interrupt {character}")

    def __getattr__(self, name: str) -> Any:
        return getattr(micropython, name)


class Os:
    """With a Pico 2's flash, in place of the host's disk."""

    def statvfs(self, path: str) -> tuple[int, ...]:
        free = max(0, _FLASH_BLOCKS - self._blocks("/"))
        return (_BLOCK_BYTES, _BLOCK_BYTES, _FLASH_BLOCKS, free, free, 0, 0, 0, 0, 255)

    def _blocks(self, path: str) -> int:
        if os.stat(path)[0] & 0x4000:
            return 2 + sum([self._blocks(f"{path}/{name}") for name in os.listdir(path)])
        return int(-(-os.stat(path)[6] // _BLOCK_BYTES))

    def __getattr__(self, name: str) -> Any:
        return getattr(os, name)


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
