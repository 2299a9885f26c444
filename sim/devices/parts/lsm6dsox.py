"""An LSM6DSOX's gyro and FIFO, as registers. The accelerometer reads 0."""

import math
import struct

from flight.compat import Final
from flight.constants import CYCLE_S
from flight.maths.vector import clamp, scale
from sim.devices.noise import Noise
from sim.devices.parts.model import Chip
from sim.devices.sensors.gyro import Gyro
from sim.plants.body import RigidBody

_RATES_HZ: Final = {1: 12.5, 2: 26.0, 3: 52.0, 4: 104.0, 5: 208.0}
_MILLIDEGREES_PER_COUNT: Final = {0x0: 8.75, 0x4: 17.5, 0x8: 35.0, 0xC: 70.0}
_FIFO_WORDS: Final = 438  # in its 3 kB
_CLOCK_ERROR: Final = 0.015  # 1σ


class Lsm6dsox(Chip):
    """The FIFO takes samples only at the gyro's own rate."""

    def __init__(self, body: RigidBody, gyro: Gyro, noise: Noise) -> None:
        self._body = body
        self._gyro = gyro
        self._clock_rate = 1.0 + _CLOCK_ERROR * noise.normal()
        self.reset()

    def reset(self) -> None:
        self._registers = bytearray(128)
        self._registers[0x0F], self._registers[0x12] = 0x6C, 0x04
        self._fifo: list[bytes] = []
        self._due_s = 0.0  # from the start of the cycle

    def step(self) -> None:
        registers = self._registers
        rate, span = registers[0x11] >> 4, registers[0x11] & 0x0F
        if rate not in _RATES_HZ:
            return
        period_s = self._clock_rate / _RATES_HZ[rate]
        count_size = math.radians(4.375 if span & 2 else _MILLIDEGREES_PER_COUNT[span & 0xC]) / 1000
        is_queueing = registers[0x0A] & 7 == 6 and registers[0x09] >> 4 == rate
        while self._due_s <= CYCLE_S:
            counts = scale(self._gyro.sample(self._body, self._due_s, period_s), 1.0 / count_size)
            sample = struct.pack("<3h", *[math.floor(clamp(c, 32767.0) + 0.5) for c in counts])
            registers[0x22:0x28] = sample
            registers[0x1E] |= 2
            if is_queueing:
                self._fifo.append(b"\x09" + sample)  # the gyro's tag, with its parity bit
            self._due_s += period_s
        self._due_s -= CYCLE_S
        del self._fifo[:-_FIFO_WORDS]

    def read(self, register: int, count: int) -> bytes:
        registers = self._registers
        registers[0x3A:0x3C] = len(self._fifo).to_bytes(2, "little")
        if register == 0x78:
            registers[0x78:0x7F] = self._fifo.pop(0) if self._fifo else bytes(7)
        data = bytes([registers[at] for at in self._addresses(register, count)])
        if register == 0x22:
            registers[0x1E] &= ~2
        return data

    def write(self, register: int, data: bytes) -> None:
        for at, value in zip(self._addresses(register, len(data)), data, strict=True):
            if at == 0x12 and value & 1:
                self.reset()
            elif at < 0x1A and at != 0x0F:
                self._registers[at] = value
        if self._registers[0x0A] & 7 == 0:
            self._fifo = []

    def _addresses(self, register: int, count: int) -> list[int]:
        stride = self._registers[0x12] >> 2 & 1
        return [(register + stride * k) & 0x7F for k in range(count)]
