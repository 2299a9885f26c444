"""Where on the emulated board a line of [board] ends, and the far end of a bus."""

from flight.compat import Message
from flight.wire import bus
from sim.devices.parts.model import OnBus

_WRITTEN = b"\x06"
_NO_ANSWER = b"\x15" * 256  # longer than any read


def terminals_of(line: Message) -> list[str]:
    """The names by which the emulated MicroPython finds it."""
    if "uart" in line:
        return [f"uart{line['uart']}"]
    if "pio" in line:
        return [f"pin{line['tx_pin']}", f"pin{line['rx_pin']}"]
    return [f"i2c{line['i2c']}.{line['address']}" if "i2c" in line else f"pin{line['cs_pin']}"]


class BusEnd:
    """Answers single reads and writes of a part's registers, as they come over a pty."""

    def __init__(self, part: OnBus) -> None:
        self._part = part
        self._heard = b""

    def answer(self, data: bytes) -> bytes:
        self._heard += data
        if len(self._heard) < 3:
            return b""
        is_write = self._heard[0] == bus.WRITE
        if is_write and len(self._heard) < 3 + self._heard[2]:
            return b""
        (_, register, count, *values), self._heard = self._heard, b""
        if not self._part.is_powered:
            return _NO_ANSWER
        if is_write:
            self._part.chip.write(register & 0x7F, bytes(values[:count]))
            return _WRITTEN
        return self._part.chip.read(register & 0x7F, count)
