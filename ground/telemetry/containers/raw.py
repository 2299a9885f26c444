"""Frames back to back, as a run or a serial port gives them."""

from flight.drivers.mai400.checksums import has_sum
from flight.drivers.mai400.commands import SYNC
from flight.drivers.mai400.framing import FRAMES, HORIZON_START, IMU_START, MAIN_SIZE
from flight.drivers.mai400.telemetry import HORIZON_HEADER, IMU_HEADER, valid_blocks
from flight.wire.deframer import Deframer, Framing
from flight.wire.packets import PACKETS
from ground.telemetry.containers.reader import DAMAGED, Received, Skip, SkipLog

_SUBSECONDS_AT, _ECLIPSE_AT = 7, 28


class Deframed:
    why_skipped = DAMAGED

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
            self.skipped.add(Skip("offset", offset, size, self.why_skipped))
        self._gaps.clear()
        return [(packet, None) for packet in self._packets(frames)]

    def _packets(self, frames: list[bytes]) -> list[bytes]:
        return frames


class PacketReader(Deframed):
    name = "CCSDS packets"

    def __init__(self, skipped: SkipLog | None = None) -> None:
        super().__init__(PACKETS, skipped)


class WheelReader(Deframed):
    name = "MAI-400 frames"

    def __init__(self, skipped: SkipLog | None = None) -> None:
        super().__init__(_AnyBlock(SYNC, len(SYNC)), skipped)


class _AnyBlock(Framing):
    """The driver needs a frame's main block. An operator wants whichever blocks survived."""

    def size(self, data: bytes, start: int) -> int:
        return FRAMES.size(data, start)

    def intact(self, frame: bytes) -> bool:
        # A frame that was cut short ends with the start of the next, which it must not swallow.
        may_be_cut = frame.find(SYNC, HORIZON_START) >= 0 or frame[-1] == SYNC[0]
        if may_be_cut and not _ends_well(frame):
            return False
        has_header = HORIZON_HEADER in frame or IMU_HEADER in frame
        if has_sum(frame, MAIN_SIZE):
            # The sync and the 16-bit sum alone would pass once in 4 GB of noise.
            return has_header or (frame[_SUBSECONDS_AT] < 4 and frame[_ECLIPSE_AT] < 2)
        return has_header and any(valid_blocks(frame))


def _ends_well(frame: bytes) -> bool:
    return frame.startswith(IMU_HEADER, IMU_START) and valid_blocks(frame)[2]
