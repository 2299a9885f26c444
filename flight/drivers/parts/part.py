"""What the driver of every such sensor is."""

from flight.comms.downlink import Downlink
from flight.compat import Any, Final, Message
from flight.drivers.readings import Readings
from flight.wire.port import Port, Ports

_SET_UP_AGAIN_CYCLES: Final = 10
_FAULT_CYCLES: Final = 24


class Part:
    """Sends `script`, one piece a cycle, at the start and whenever the part seems to have reset.
    In every other cycle it sends `poll`."""

    def __init__(self, script: list[bytes], poll: bytes = b"") -> None:
        self._script = script
        self._poll = poll
        self._step = 0
        self.silent_cycles = 0

    def run(self, port: Port, uptime_ms: int) -> None:
        """Every cycle."""
        if self.take(port.read(), uptime_ms):
            self.silent_cycles = 0
        else:
            self.silent_cycles += 1
            if self.silent_cycles % _SET_UP_AGAIN_CYCLES == 0:
                self.set_up()
        if self.is_setting_up():
            port.write(self._script[self._step])
            self._step += 1
        else:
            port.write(self._poll)

    def set_up(self) -> None:
        if not self.is_setting_up():
            self._step = 0

    def is_setting_up(self) -> bool:
        return self._step < len(self._script)

    def take(self, data: bytes, uptime_ms: int) -> bool:
        """Makes readings of a cycle's bytes. True if they show that the part is working."""
        raise NotImplementedError

    def take_slow(self) -> None:
        """Once a second, for a reading that is wanted no oftener."""


def load_driver(sheet: Message, readings: Readings) -> Part:
    module: Any = __import__("flight.drivers.parts." + sheet["driver"], None, None, ["Driver"])
    part: Part = module.Driver(sheet, readings)
    return part


class Parts:
    """`sheets` holds each part's data sheet, by the name of its port."""

    def __init__(
        self, sheets: Message, ports: Ports, readings: Readings, downlink: Downlink
    ) -> None:
        self._downlink = downlink
        self._fitted = [
            (name, ports.named(name), load_driver(sheets[name], readings))
            for name in sorted(sheets)
        ]

    def read(self, uptime_ms: int) -> None:
        for name, port, part in self._fitted:
            was_lost = part.silent_cycles >= _FAULT_CYCLES
            part.run(port, uptime_ms)
            if part.silent_cycles == _FAULT_CYCLES:
                self._downlink.event("fault", {"what": name + " silent"})
            elif was_lost and not part.silent_cycles:
                self._downlink.event("recovered", {"what": name})

    def read_slow(self) -> None:
        for _, _, part in self._fitted:
            part.take_slow()
