"""The flight code's only contact with the world."""

from flight.compat import Final, Message

BUFFER_BYTES: Final = 4096


class Port:
    """Two bounded byte queues. Like a UART, a full one drops what comes next.

    The flight code calls `read` and `write`. Whoever runs it (the simulator, or the board's
    entry point) calls `deliver` before a cycle and `collect` after it.
    """

    def __init__(self) -> None:
        self._incoming = b""
        self._outgoing = b""

    def read(self) -> bytes:
        data = self._incoming
        self._incoming = b""
        return data

    def write(self, data: bytes) -> None:
        self._outgoing = _queued(self._outgoing, data)

    def deliver(self, data: bytes) -> None:
        self._incoming = _queued(self._incoming, data)

    def collect(self) -> bytes:
        data = self._outgoing
        self._outgoing = b""
        return data


def _queued(queue: bytes, data: bytes) -> bytes:
    joined = queue + data if queue else data
    return joined if len(joined) <= BUFFER_BYTES else joined[:BUFFER_BYTES]


class Ports:
    """All of one satellite's ports. `all` fixes their order for links that number them.

    Every satellite has five. Its flight configuration names those of any further parts.
    """

    def __init__(self, configuration: Message | None = None) -> None:
        self.names = ["sensors", "wheel", "crosslink", "radio", "thruster"]
        if configuration:
            self.names += configuration.get("ports", [])
        self.all = [Port() for _ in self.names]
        self.sensors, self.wheel, self.crosslink, self.radio, self.thruster = self.all[:5]

    def named(self, name: str) -> Port:
        return self.all[self.names.index(name)]
