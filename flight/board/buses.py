"""The board's I2C and SPI buses."""

import machine

from flight.board.lines import Wire
from flight.compat import Any, Final, Message
from flight.wire.bus import Registers, transact

_I2C_TIMEOUT_US: Final = 5000  # for a part that holds the clock low
_SPI_READ: Final = 0x80


class _OnI2c(Registers):
    def __init__(self, wiring: Message) -> None:
        sda, scl = machine.Pin(wiring["sda_pin"]), machine.Pin(wiring["scl_pin"])
        self._bus: Any = machine.I2C(
            wiring["i2c"], sda=sda, scl=scl, freq=wiring["baud"], timeout=_I2C_TIMEOUT_US
        )
        self._address = wiring["address"]

    def read(self, register: int, count: int) -> bytes:
        data: bytes = self._bus.readfrom_mem(self._address, register, count)
        return data

    def write(self, register: int, data: bytes) -> None:
        self._bus.writeto_mem(self._address, register, data)


class _OnSpi(Registers):
    def __init__(self, wiring: Message) -> None:
        self._select = machine.Pin(wiring["cs_pin"], machine.Pin.OUT, value=1)
        pins: Message = {
            name: machine.Pin(wiring[name + "_pin"]) for name in ("sck", "mosi", "miso")
        }
        self._bus: Any = machine.SPI(wiring["spi"], wiring["baud"], polarity=1, phase=1, **pins)

    def read(self, register: int, count: int) -> bytes:
        return self._exchange(bytes([register | _SPI_READ]) + bytes(count))

    def write(self, register: int, data: bytes) -> None:
        self._exchange(bytes([register]) + data)

    def _exchange(self, sent: bytes) -> bytes:
        answer = bytearray(len(sent))
        self._select.value(0)
        try:
            self._bus.write_readinto(sent, answer)
        finally:
            self._select.value(1)
        return bytes(answer[1:])


class BusWire(Wire):
    """One part. What its driver sent in one cycle is carried out as the next begins."""

    def __init__(self, wiring: Message) -> None:
        self._part = _OnI2c(wiring) if "i2c" in wiring else _OnSpi(wiring)
        self._requests = b""

    def receive(self) -> bytes:
        requests, self._requests = self._requests, b""
        return transact(requests, self._part)

    def send(self, data: bytes) -> None:
        self._requests = data
