"""KISS, as a TNC sends it and as gr-satellites records it."""

from flight.wire import slip
from ground.telemetry.containers.reader import DAMAGED, Received, Skip, SkipLog
from ground.telemetry.containers.unwrap import Unwrapper

MAX_FRAME_SIZE = 65536

_RECEPTION_TIME = 0x09  # gr-satellites: Unix milliseconds of the next data frame
_SETTINGS = range(1, 7)  # TX delay and the like, for the TNC
_YEAR_2100_MS = 4_102_444_800_000


class KissReader:
    name = "KISS"

    def __init__(self, skipped: SkipLog | None = None) -> None:
        self.skipped = skipped or SkipLog()
        self._unwrapper = Unwrapper(self.skipped, "offset")
        self._pending = b""
        self._offset = 0  # of the pending bytes
        self._received_ms: int | None = None

    def feed(self, data: bytes) -> list[Received]:
        *frames, self._pending = (self._pending + data).split(slip.END)
        packets: list[Received] = []
        for frame in frames:
            if frame:
                packets += self._read(frame)
            self._offset += len(frame) + len(slip.END)
        if len(self._pending) > MAX_FRAME_SIZE:
            packets += self.flush()
        return packets

    def flush(self) -> list[Received]:
        frame, self._pending = self._pending, b""
        packets = self._read(frame) if frame else []
        self._offset += len(frame)
        return packets + self._unwrapper.flush()

    def _read(self, escaped: bytes) -> list[Received]:
        frame = slip.unescape(escaped)
        command, content = frame[0], frame[1:]
        if command & 0x0F in _SETTINGS and len(content) == 1:
            return []
        received_ms, self._received_ms = self._received_ms, None
        if command & 0x0F == 0 and content:  # data, on any of the TNC's ports
            return self._unwrapper.add(content, received_ms, self._offset)
        if command != _RECEPTION_TIME or len(content) != 8:
            # A frame that lost its start may still hold a whole packet.
            return self._unwrapper.add(frame, None, self._offset)
        if int.from_bytes(content) < _YEAR_2100_MS:
            self._received_ms = int.from_bytes(content)
        else:
            self.skipped.add(Skip("offset", self._offset, len(escaped), DAMAGED))
        return []
