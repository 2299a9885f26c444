"""How to find the unit's telemetry frames, and its commands, in a byte stream."""

from flight.compat import Final
from flight.drivers.mai400 import commands
from flight.drivers.mai400.checksums import has_sum
from flight.wire.deframer import Framing

FRAME_SIZE: Final = 238
MAIN_SIZE: Final = 159  # the main block, before its sum
HORIZON_START: Final = 161
IMU_START: Final = 217


class _Fixed(Framing):
    def __init__(self, size: int) -> None:
        super().__init__(commands.SYNC, 2)
        self._size = size

    def size(self, data: bytes, start: int) -> int:
        return self._size if data[start + 1] == self.sync[1] else 0


class _Frames(_Fixed):
    def intact(self, frame: bytes) -> bool:
        """The main block decides; the other two carry their own CRCs."""
        if not has_sum(frame, MAIN_SIZE):
            return False
        # A frame that was cut after its main block would swallow the start of the next.
        in_place = frame[IMU_START] == 0x91 and frame[IMU_START + 1] == 0xEA
        return in_place or frame.find(commands.SYNC, HORIZON_START) < 0


class _Commands(_Fixed):
    def intact(self, frame: bytes) -> bool:
        return has_sum(frame, commands.SIZE - 2)


FRAMES: Final[Framing] = _Frames(FRAME_SIZE)
COMMANDS: Final[Framing] = _Commands(commands.SIZE)
