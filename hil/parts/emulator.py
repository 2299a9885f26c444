"""A bought part's model on a pty, in real time, aboard a satellite that turns slowly in orbit."""

import time
from datetime import UTC, datetime
from typing import NoReturn

from flight.constants import CYCLE_S, CYCLES_PER_SECOND
from hil.board.wires import BusEnd
from hil.terminal import Terminal
from hil.wheel.emulator import Flaws, emulate
from sim.devices.parts.model import OnBus
from sim.devices.wheel_unit import WheelUnit
from sim.run.assembly import assemble
from sim.scenario import parse_scenario
from sim.tables.model import MAX_DAYS
from sim.tables.parts import PRODUCTS

_WARM_UP_S = 4
_PYRAMID = [[1, 0, 1], [0, 1, 1], [-1, 0, 1], [0, -1, 1]]


class _Aboard(WheelUnit):
    """In the shape that the wheel's emulator drives. Wheels here do not turn the body."""

    def __init__(self, name: str, seed: int) -> None:
        super().__init__()
        port = PRODUCTS[name].port
        fitted = {"wheels": {"axes": _PYRAMID}, "parts": {"wheels": name}}
        table = {
            "epoch": datetime.now(UTC).replace(microsecond=0),
            "duration_s": MAX_DAYS * 86_400,
            "seed": seed,
            "formation": {"boresight_deg": []},
            **(fitted if port == "wheel" else {"parts": {port: name}}),
        }
        self._cluster = assemble(parse_scenario(table), bytes(32))
        self._satellite = satellite = self._cluster.satellites[0]
        self.part = satellite.parts.get(port)
        self._device = self.part or satellite.wheel_unit
        for _ in range(_WARM_UP_S * CYCLES_PER_SECOND):
            self.step()
        self.transmit()

    def step(self) -> None:
        cluster = self._cluster
        cluster.cycle += 1
        whole_second = cluster.cycle % CYCLES_PER_SECOND == 0
        if whole_second:
            cluster.plant.advance()
        if self.part is None:
            self._satellite.wheel_unit.step()
        else:
            self._satellite.turn()
            self.part.step(cluster.time_ms, whole_second)

    def transmit(self) -> bytes:
        return self._device.transmit()

    def receive(self, data: bytes) -> None:
        self._device.receive(data)


def emulate_part(terminal: Terminal, name: str, flaws: Flaws, baud: int | None) -> NoReturn:
    """Announces the pty once it is ready. Without `baud`, a client may choose any rate."""
    aboard = _Aboard(name, flaws.seed)
    terminal.announce()
    if not isinstance(aboard.part, OnBus):
        rate = baud or PRODUCTS[name].baud
        emulate(terminal, aboard, flaws, rate, minds_baud=bool(baud), answers_at_once=True)
    end, tick_s = BusEnd(aboard.part), time.perf_counter()
    while True:
        terminal.write(end.answer(terminal.read(tick_s - time.perf_counter())))
        while tick_s <= time.perf_counter():
            aboard.step()
            tick_s += CYCLE_S
