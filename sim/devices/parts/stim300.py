"""A STIM300 that sends its rate datagram. As saved, it sends angle increments at 500 Hz."""

import math

from flight.compat import Final
from flight.constants import CYCLE_S
from flight.maths.vector import clamp, largest, scale
from sim.devices.parts.model import PartModel
from sim.devices.sensors.gyro import Gyro
from sim.plants.body import RigidBody

_TICK_S: Final = 0.0005
_TICKS_PER_CYCLE: Final = 500
_SAVED_TICKS_PER_SAMPLE: Final = 4
_START_CYCLES: Final = 3
_RANGE_DEG_S: Final = 400.0
_LATENCY: Final = b"\x01\xf8"  # 504 µs
_STARTING: Final = 0x40
_OVERLOAD: Final = 0x10
_LONGEST_LINE: Final = 64


def _crc_of_byte(byte: int) -> int:
    crc = byte << 24
    for _ in range(8):
        crc = (crc << 1 ^ (0x04C11DB7 if crc >> 31 else 0)) & 0xFFFFFFFF
    return crc


_CRC_TABLE: Final = [_crc_of_byte(byte) for byte in range(256)]


def _sealed(data: bytes) -> bytes:
    crc = 0xFFFFFFFF
    for index in range(len(data) + -len(data) % 4):
        byte = data[index] if index < len(data) else 0
        crc = (crc << 8 & 0xFFFFFFFF) ^ _CRC_TABLE[crc >> 24 ^ byte]
    return data + crc.to_bytes(4, "big")


class Stim300(PartModel):
    def __init__(self, body: RigidBody, gyro: Gyro) -> None:
        super().__init__()
        self._body = body
        self._gyro = gyro
        self.reset()

    def reset(self) -> None:
        self._outgoing = self._line = b""
        self._ticks = 0
        self._ticks_per_sample = _SAVED_TICKS_PER_SAMPLE
        self._sends_rates = False
        self._is_in_service = False

    def _is_starting(self) -> bool:
        return self._ticks <= _START_CYCLES * _TICKS_PER_CYCLE

    def step(self, time_ms: int, whole_second: bool) -> None:
        began, each = self._ticks, self._ticks_per_sample
        self._ticks += _TICKS_PER_CYCLE
        if not self._is_in_service:
            due = range(began + each - began % each, self._ticks + 1, each)
            self._outgoing += b"".join([self._datagram(tick, tick - began) for tick in due])

    def _datagram(self, tick: int, since_began: int) -> bytes:
        period_s = self._ticks_per_sample * _TICK_S
        at_s = min(CYCLE_S, since_began * _TICK_S)
        deg_s = scale(self._gyro.sample(self._body, at_s, period_s), 180.0 / math.pi)
        status = _STARTING if self._is_starting() else 0
        status |= _OVERLOAD if largest(deg_s) > _RANGE_DEG_S else 0
        counts_per_deg_s = 2.0**14 if self._sends_rates else 2.0**21 * period_s
        data = b"\x90"
        for part in deg_s:
            counts = math.floor(clamp(part, _RANGE_DEG_S) * counts_per_deg_s + 0.5)
            data += (counts & 0xFFFFFF).to_bytes(3, "big")
        return _sealed(data + bytes([status, tick & 0xFF]) + _LATENCY)

    def receive(self, data: bytes) -> None:
        if data and not self._is_starting():
            lines = (self._line + data).split(b"\r")
            self._line = lines.pop()[-_LONGEST_LINE:]
            for line in lines:
                self._outgoing += self._obey(line)

    def _obey(self, line: bytes) -> bytes:
        if not self._is_in_service:
            self._is_in_service = line == b"SERVICEMODE"
            return b"\rPRODUCT = STIM300\r>" if self._is_in_service else b""
        if line == b"x N":
            self._is_in_service = False
            return b"\rSYSTEM RETURNING TO NORMAL MODE.\r"
        if line in (b"m 0", b"m 1", b"m 2", b"m 3", b"m 4"):
            self._ticks_per_sample = 16 >> int(line[2:])
        elif line in (b"u g,0", b"u g,1"):
            self._sends_rates = line == b"u g,0"
        elif line:
            return b"\rE001 UNKNOWN COMMAND\r>"
        return b"\r>"
