"""What the model of every such part is."""

from flight.wire import bus


class PartModel:
    """On a serial line."""

    def __init__(self) -> None:
        self._outgoing = b""
        self.is_powered = True

    def power(self, is_on: bool) -> None:
        if is_on != self.is_powered:
            self.reset()
        self.is_powered = is_on

    def step(self, time_ms: int, whole_second: bool) -> None:
        """Brings it to the start of a cycle, at that GPS time."""

    def transmit(self) -> bytes:
        data, self._outgoing = self._outgoing, b""
        return data

    def receive(self, data: bytes) -> None:
        raise NotImplementedError

    def reset(self) -> None:
        """As after a cut in its power."""


class Chip(bus.Registers):
    """A part on a bus, as its registers."""

    def step(self) -> None:
        """Lets one cycle pass."""

    def reset(self) -> None:
        raise NotImplementedError


class OnBus(PartModel):
    """Carries out a cycle's requests just before the next, as a board does."""

    def __init__(self, chip: Chip) -> None:
        super().__init__()
        self.chip = chip
        self._requests = b""

    def step(self, time_ms: int, whole_second: bool) -> None:
        self.chip.step()
        self._outgoing, self._requests = bus.transact(self._requests, self.chip), b""

    def receive(self, data: bytes) -> None:
        self._requests += data

    def reset(self) -> None:
        self._requests = b""
        self.chip.reset()
