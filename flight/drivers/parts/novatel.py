"""A NovAtel receiver, through its binary BESTXYZ log."""

import math
import struct
from binascii import crc32

from flight.compat import Final, Message
from flight.drivers.parts import receiver
from flight.drivers.parts.receiver import WEEK_MS, Receiver, Solution
from flight.drivers.readings import Readings

SYNC: Final = b"\xaa\x44\x12"
_LONGEST_BODY: Final = 4096  # a false length holds back what follows it for this many bytes
_HEADER_SIZE: Final = 28  # at least
_BESTXYZ: Final = 241
_BODY_SIZE: Final = 112
_COARSE_TIME: Final = 100  # the time statuses below this are guesses
_PROBLEMS: Final = {1: "too few satellites", 6: "cold start", 7: "past the export limit"}
_LONGEST_LATENCY_S: Final = 2.0


class Messages(receiver.Messages):
    def __init__(self) -> None:
        super().__init__(SYNC, 10)

    def size(self, data: bytes, start: int) -> int:
        header, body = data[start + 3], data[start + 8] | data[start + 9] << 8
        is_header = data[start + 1] == SYNC[1] and data[start + 2] == SYNC[2]
        is_wrong = data[start + 4] == _BESTXYZ and data[start + 5] == 0 and body > _BODY_SIZE
        plausible = is_header and header >= _HEADER_SIZE and body <= _LONGEST_BODY
        return header + body + 4 if plausible and not is_wrong else 0

    def intact(self, frame: bytes) -> bool:
        """Its CRC-32 starts from 0, and is not inverted at the end."""
        return crc32(frame, 0xFFFFFFFF) == 0xFFFFFFFF

    def solution(self, frame: bytes) -> Solution | None:
        number, size, time_status, week, ms = struct.unpack_from("<H2xH3xBHI", frame, 4)
        if number != _BESTXYZ or size != _BODY_SIZE:
            return None
        solution, body = Solution(), frame[3]
        status, kind, x, y, z, a, b, c = struct.unpack_from("<IIdddfff", frame, body)
        solution.position, solution.position_sigma_m = (x, y, z), math.sqrt(a * a + b * b + c * c)
        v_status, v_kind, x, y, z, a, b, c = struct.unpack_from("<IIdddfff", frame, body + 44)
        solution.velocity, solution.velocity_sigma_m_s = (x, y, z), math.sqrt(a * a + b * b + c * c)
        latency_s: float = struct.unpack_from("<f", frame, body + 92)[0]
        solution.velocity_offset_s = -latency_s
        solution.satellites = frame[body + 105]
        if time_status >= _COARSE_TIME:
            solution.time_ms = week * WEEK_MS + ms
        if status or v_status:
            solution.problem = _PROBLEMS.get(status or v_status, f"status {status or v_status}")
        elif not (kind and v_kind and 0.0 <= latency_s <= _LONGEST_LATENCY_S):
            solution.problem = "no solution"
        elif not solution.time_ms:
            solution.problem = "no GPS time"
        return solution


class Driver(Receiver):
    def __init__(self, sheet: Message, readings: Readings) -> None:
        super().__init__(Messages(), [b"\r\nLOG BESTXYZB ONTIME 1\r\n"], sheet, readings)
