"""Frames back to back, as a run or a serial port gives them."""

from flight.devices.mai400.commands import SYNC
from flight.devices.mai400.framing import FRAME_SIZE, FRAMES, HORIZON_START
from flight.devices.mai400.telemetry import HORIZON_HEADER, IMU_HEADER, valid_blocks
from flight.link.deframer import Deframer, Framing
from flight.link.packets import PACKETS
from ground.telemetry.containers.reader import DAMAGED, Received, Skip, SkipLog

_SUBSECONDS_AT, _ECLIPSE_AT = 7, 28


class _Deframed:
    def __init__(self, framing: Framing, skipped: SkipLog | None) -> None:
        self.skipped = skipped or SkipLog()
        self._gaps: list[tuple[int, int]] = []
        self._deframer = Deframer(framing)
        self._deframer.gaps = self._gaps

    def feed(self, data: bytes) -> list[Received]:
        return self._account(self._deframer.feed(data))

    def flush(self) -> list[Received]:
        return self._account(self._deframer.flush())

    def _account(self, frames: list[bytes]) -> list[Received]:
        for offset, size in self._gaps:
            self.skipped.add(Skip("offset", offset, size, DAMAGED))
        self._gaps.clear()
        return [(frame, None) for frame in frames]


class PacketReader(_Deframed):
    name = "CCSDS packets"

    def __init__(self, skipped: SkipLog | None = None) -> None:
        super().__init__(PACKETS, skipped)


class WheelReader(_Deframed):
    name = "MAI-400 frames"

    def __init__(self, skipped: SkipLog | None = None) -> None:
        super().__init__(_AnyBlock(SYNC, len(SYNC)), skipped)


class _AnyBlock(Framing):
    """The driver needs a frame's main block. An operator wants whichever blocks survived."""

    def size(self, data: bytes, start: int) -> int:
        return FRAMES.size(data, start)

    def intact(self, frame: bytes) -> bool:
        has_header = HORIZON_HEADER in frame or IMU_HEADER in frame
        if FRAMES.intact(frame):
            # The sync and the 16-bit sum alone would pass once in 4 GB of noise.
            return has_header or (frame[_SUBSECONDS_AT] < 4 and frame[_ECLIPSE_AT] < 2)
        if not has_header:
            return False
        _, horizon, imu = valid_blocks(frame)
        return imu or (horizon and frame.find(SYNC, HORIZON_START, FRAME_SIZE) < 0)
