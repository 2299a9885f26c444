"""A GNSS receiver's capture, read by the flight code's own driver: a record for each solution."""

import struct

from flight.drivers.parts import novatel, ubx
from flight.drivers.parts.receiver import Messages, Solution
from ground.telemetry.containers.raw import Deframed
from ground.telemetry.containers.reader import SkipLog

MARK = b"GNSS"

COLUMNS = [
    "r_x_m", "r_y_m", "r_z_m", "v_x_m_s", "v_y_m_s", "v_z_m_s", "position_sigma_m",
    "velocity_sigma_m_s", "position_offset_s", "velocity_offset_s",
]  # fmt: skip
# How a solution travels among the other readers' packets. The words of its problem follow.
RECORD = struct.Struct(f"<4sq{len(COLUMNS)}dB")
_LATEST_MS = 2**43


class ReceiverReader(Deframed):
    """Other messages of the protocol are passed over, and counted in `messages`."""

    why_skipped = "no intact binary message"

    def __init__(self, protocol: Messages, skipped: SkipLog | None) -> None:
        super().__init__(protocol, skipped)
        self._protocol = protocol
        self.messages = 0

    def _packets(self, frames: list[bytes]) -> list[bytes]:
        self.messages += len(frames)
        return [_record(one) for one in map(self._protocol.solution, frames) if one]


class UbxReader(ReceiverReader):
    name = "u-blox UBX"

    def __init__(self, skipped: SkipLog | None = None) -> None:
        super().__init__(ubx.Messages(), skipped)


class NovatelReader(ReceiverReader):
    name = "NovAtel binary logs"

    def __init__(self, skipped: SkipLog | None = None) -> None:
        super().__init__(novatel.Messages(), skipped)


def _record(one: Solution) -> bytes:
    sigmas = one.position_sigma_m, one.velocity_sigma_m_s
    numbers = *one.position, *one.velocity, *sigmas, one.position_offset_s, one.velocity_offset_s
    time_ms = one.time_ms if one.time_ms < _LATEST_MS else 0
    return RECORD.pack(MARK, time_ms, *numbers, one.satellites) + one.problem.encode()
