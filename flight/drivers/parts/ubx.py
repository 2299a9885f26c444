"""A u-blox receiver, from the M8 on. Four UBX messages make a solution."""

import struct

from flight.compat import Final, Message, Vec3
from flight.drivers.parts import receiver
from flight.drivers.parts.receiver import WEEK_MS, Receiver, Solution
from flight.drivers.readings import Readings

SYNC: Final = b"\xb5\x62"
_LONGEST_PAYLOAD: Final = 2048  # a false length holds back what follows it for this many bytes
_NAV: Final = 0x01
_POSECEF: Final = 0x01
_PVT: Final = 0x07
_VELECEF: Final = 0x11
_TIMEGPS: Final = 0x20
_FRAME_SIZES: Final = {_POSECEF: 28, _PVT: 100, _VELECEF: 28, _TIMEGPS: 24}
_FIX_3D: Final = 3


def _checksum(data: bytes, end: int) -> int:
    a = b = 0
    for index in range(2, end):
        a += data[index]
        b += a
    return a & 0xFF | (b & 0xFF) << 8


def _frame(kind: int, number: int, payload: bytes) -> bytes:
    data = SYNC + struct.pack("<BBH", kind, number, len(payload)) + payload
    return data + struct.pack("<H", _checksum(data, len(data)))


def _set_up() -> list[bytes]:
    """The four on, once a second, and NMEA off. A receiver refuses the way that it lacks."""
    keys = b"\x00\x01\x00\x00" + struct.pack("<IH", 0x30210001, 1000)  # in RAM; the period
    for key in (0x20910025, 0x20910007, 0x2091003E, 0x20910048):
        keys += struct.pack("<IB", key, 1)
    keys += struct.pack("<IB", 0x10740002, 0)
    m8 = [bytes([_NAV, number, 1]) for number in sorted(_FRAME_SIZES)]
    m8 += [bytes([0xF0, sentence, 0]) for sentence in range(6)]
    return [_frame(0x06, 0x8A, keys) + b"".join([_frame(0x06, 0x01, rate) for rate in m8])]


class Messages(receiver.Messages):
    def __init__(self) -> None:
        super().__init__(SYNC, 6)
        self._time_of_week = b""
        self._frames: dict[int, bytes] = {}  # of that time

    def size(self, data: bytes, start: int) -> int:
        size = 8 + (data[start + 4] | data[start + 5] << 8)
        if data[start + 1] != SYNC[1] or size > 8 + _LONGEST_PAYLOAD:
            return 0
        is_wrong = data[start + 2] == _NAV and _FRAME_SIZES.get(data[start + 3], size) != size
        return 0 if is_wrong else size

    def intact(self, frame: bytes) -> bool:
        return _checksum(frame, len(frame) - 2) == frame[-2] | frame[-1] << 8

    def solution(self, frame: bytes) -> Solution | None:
        if frame[2] != _NAV or frame[3] not in _FRAME_SIZES:
            return None
        if frame[6:10] != self._time_of_week:
            self._time_of_week, self._frames = frame[6:10], {}
        frames = self._frames
        frames[frame[3]] = frame
        if len(frames) < len(_FRAME_SIZES):
            return None
        self._frames = {}
        solution, pvt = Solution(), frames[_PVT]
        solution.position, solution.position_sigma_m = _centimetres(frames[_POSECEF])
        solution.velocity, solution.velocity_sigma_m_s = _centimetres(frames[_VELECEF])
        solution.satellites = pvt[29]
        ms, ns, week, _, valid = struct.unpack_from("<IihbB", frames[_TIMEGPS], 6)
        solution.position_offset_s = solution.velocity_offset_s = ns * 1e-9
        if valid & 3 == 3 and week > 0:
            solution.time_ms = week * WEEK_MS + ms
        if pvt[26] != _FIX_3D:
            solution.problem = "no 3D fix"
        elif not pvt[27] & 1:
            solution.problem = "outside the receiver's limits"
        elif not solution.time_ms:
            solution.problem = "no GPS time"
        return solution


def _centimetres(frame: bytes) -> tuple[Vec3, float]:
    x, y, z, accuracy = struct.unpack_from("<iiiI", frame, 10)
    return (x / 100, y / 100, z / 100), accuracy / 100


class Driver(Receiver):
    def __init__(self, sheet: Message, readings: Readings) -> None:
        super().__init__(Messages(), _set_up(), sheet, readings)
