"""Feeds the transceiver at the link's rate, with bare packets or with coded frames."""

from flight.clock import Clock
from flight.compat import TYPE_CHECKING, Final
from flight.constants import CYCLE_MS
from flight.wire.port import Port

if TYPE_CHECKING:
    from flight.comms.frames import Framer

QUEUE_BYTES: Final = 6000

_RUN_BYTES: Final = 512


class Transmitter:
    def __init__(self, port: Port, clock: Clock, bit_rate: int, framer: "Framer | None") -> None:
        self._port = port
        self._clock = clock
        self._bit_rate = bit_rate
        self._framer = framer
        # Runs of packets, each after two bytes of its size: one object each would take more heap.
        self._queue: list[bytes] = []
        self._queued_bytes = 0
        self._busy_until_ms = 0  # an uptime
        self.is_idle = True

    def put(self, packet: bytes) -> None:
        """What does not fit is lost, and the ground asks for it again."""
        if self._queued_bytes + len(packet) <= QUEUE_BYTES:
            entry = len(packet).to_bytes(2, "big") + packet
            if self._queue and len(self._queue[-1]) < _RUN_BYTES:
                self._queue[-1] += entry
            else:
                self._queue.append(entry)
            self._queued_bytes += len(packet)
            self.is_idle = False

    def send(self) -> None:
        """As much as will keep it busy until the next cycle."""
        now_ms = self._clock.uptime_ms
        start_ms, size = max(self._busy_until_ms, now_ms), 0
        while not self.is_idle and self._busy_until_ms < now_ms + CYCLE_MS:
            data = self._next()
            self._port.write(data)
            size += len(data)
            self._busy_until_ms = start_ms + (8000 * size + self._bit_rate - 1) // self._bit_rate

    def _next(self) -> bytes:
        framer = self._framer
        if framer is None:
            data = self._pop()
        else:
            data = framer.take(not self._queue)
            while self._queue and not data:
                framer.put(self._pop())
                data = framer.take(not self._queue)
        self.is_idle = not self._queue and (framer is None or framer.waiting == 0)
        return data

    def _pop(self) -> bytes:
        run = self._queue.pop(0)
        end = 2 + (run[0] << 8 | run[1])
        if end < len(run):
            self._queue.insert(0, run[end:])
        self._queued_bytes -= end - 2
        return run[2:end]
