"""A simulated unit on a pty: its own clock, and a wire that takes time and makes errors."""

import math
import random
import time
from collections import deque
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from flight.constants import CYCLE_S
from flight.drivers.mai400.commands import MAX_DIPOLE
from flight.maths.quaternion import IDENTITY
from flight.maths.vector import ZERO
from hil.serial_port import BAUD
from hil.terminal import Terminal
from sim.devices.mai400 import SimulatedMai400
from sim.devices.noise import Noise
from sim.devices.wheel_unit import WheelUnit
from sim.plants.body import RigidBody
from sim.tables.wheels import Wheels

_LONGEST_PIECE = 32  # bytes handed over at once, as a USB adapter would
_LONGEST_BACKLOG_S = 1.0
_INERTIA = ((0.08, 0.0, 0.0), (0.0, 0.13, 0.0), (0.0, 0.0, 0.15))
_ROOM_FIELD_T = (20e-6, 0.0, -44e-6)


@dataclass(frozen=True)
class Flaws:
    latency_s: float = 0.0  # each way
    noise: float = 0.0  # the share of bytes with a bit flipped, each way
    dropouts: float = 0.0  # the share of frames that are lost
    drift_ppm: float = 0.0  # how much faster the unit's clock runs
    seed: int = 1


def clamped_unit() -> WheelUnit:
    """A unit fixed to a bench in a dark room: its wheels turn, and its body does not."""
    body, noise = RigidBody(_INERTIA, IDENTITY, ZERO), Noise(np.random.default_rng(0))
    unit = SimulatedMai400(Wheels(), MAX_DIPOLE, body, noise)
    for _ in range(2):  # the second time, the field is steady
        unit.sense(_ROOM_FIELD_T, ZERO)
    return unit


class Wire:
    """One direction. Bytes come out in pieces of any size, no sooner than the baud rate allows."""

    def __init__(self, flaws: Flaws, chance: random.Random, baud: int = BAUD) -> None:
        self._byte_s = 10 / baud  # with its start and stop bits
        self._flaws = flaws
        self._chance = chance
        self._pieces: deque[tuple[float, bytes]] = deque()
        self._free_s = 0.0

    def next_due_s(self) -> float:
        return self._pieces[0][0] if self._pieces else math.inf

    def put(self, data: bytes, now_s: float) -> None:
        self._free_s = max(self._free_s, now_s)
        while data and self._free_s < now_s + _LONGEST_BACKLOG_S:
            size = self._chance.randint(1, _LONGEST_PIECE)
            piece, data = bytes(map(self._after_noise, data[:size])), data[size:]
            self._free_s += len(piece) * self._byte_s
            self._pieces.append((self._free_s + self._flaws.latency_s, piece))

    def take(self, now_s: float) -> bytes:
        data = b""
        while self.next_due_s() <= now_s:
            data += self._pieces.popleft()[1]
        return data

    def _after_noise(self, byte: int) -> int:
        is_hit = self._chance.random() < self._flaws.noise
        return byte ^ 1 << self._chance.randrange(8) if is_hit else byte


def emulate(
    terminal: Terminal,
    unit: WheelUnit,
    flaws: Flaws,
    baud: int = BAUD,
    *,
    minds_baud: bool = True,
    answers_at_once: bool = False,
) -> NoReturn:
    chance = random.Random(flaws.seed)
    to_host, to_unit = Wire(flaws, chance, baud), Wire(flaws, chance, baud)
    period_s = CYCLE_S / (1 + flaws.drift_ppm / 1e6)
    tick_s = time.perf_counter()

    def at_the_clients_baud(data: bytes) -> bytes:
        is_garbled = data and minds_baud and terminal.baud_is_wrong(baud)
        return chance.randbytes(len(data)) if is_garbled else data

    while True:
        wake_s = min(tick_s, to_host.next_due_s(), to_unit.next_due_s())
        heard = terminal.read(wake_s - time.perf_counter())
        now_s = time.perf_counter()
        to_unit.put(at_the_clients_baud(heard), now_s)
        unit.receive(to_unit.take(now_s))
        if answers_at_once:
            to_host.put(unit.transmit(), now_s)
        if tick_s <= now_s:
            while tick_s <= now_s:  # after a stall the wheels catch up, but one frame goes out
                unit.step()
                tick_s += period_s
            frame = unit.transmit()
            if chance.random() >= flaws.dropouts:
                to_host.put(frame, now_s)
        terminal.write(at_the_clients_baud(to_host.take(now_s)))
