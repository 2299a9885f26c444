"""What the loop needs of a flight computer, in this process or another."""

from flight.comms.store import Medium
from flight.compat import Message, mypyc_attr
from flight.executive.schedule import Executive
from flight.wire.port import Ports


@mypyc_attr(allow_interpreted_subclasses=True)
class Computer:
    def cycle(self, tick_ms: int) -> None:
        """Reads the satellite's ports, runs one flight cycle, and writes to them."""
        raise NotImplementedError

    def reboot(self) -> None:
        """Starts again, with nothing but the configuration and the onboard store."""
        raise NotImplementedError


class LocalComputer(Computer):
    def __init__(self, configuration: Message, ports: Ports, medium: Medium) -> None:
        self._configuration = configuration
        self._ports = ports
        self.medium = medium
        self.executive = Executive(configuration, ports, medium)

    def cycle(self, tick_ms: int) -> None:
        self.executive.cycle(tick_ms)

    def reboot(self) -> None:
        self.executive = Executive(self._configuration, self._ports, self.medium)
