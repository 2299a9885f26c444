"""A flight computer at the other end of a link."""

import re
import struct
import time
from typing import Any

from flight.board import link
from flight.compat import Message
from flight.wire import msgpack
from flight.wire.port import Ports
from hil.board.connection import Connection
from hil.histogram import Histogram
from sim.devices.computer import Computer
from sim.errors import InputError, RunError

_ANSWER_WAIT_S = 0.2  # in real time; a later answer counts in the next cycle


class RemoteComputer(Computer):
    """In lockstep the board runs a cycle when asked. In real time it keeps its own beat.

    With `wheel`, the wiring of a UART, the board drives the unit itself. What the unit says then
    gathers in `wheel_heard`.
    """

    def __init__(
        self,
        connection: Connection,
        configuration: Message,
        ports: Ports,
        *,
        realtime: bool = False,
        wheel: Message | None = None,
        profile: bool = False,
    ) -> None:
        self.connection = connection
        self._ports = ports
        self._order: dict[str, Any] = {
            "flight": configuration,
            "realtime": realtime,
            "wheel": wheel,
            "profile": profile,
        }
        self._answered_at = 0.0
        self._is_flying = False
        self.wheel_heard = b""
        self.cycles = 0
        self.cycle_time = Histogram()
        self.round_trip = Histogram()
        self.late_answers = 0
        # As the board last reported them.
        self.cycle_us = self.collection_us = self.free_heap_bytes = self.overruns = 0
        self.profile = b""

    def start(self, keep_store: bool = False) -> None:
        self._is_flying = True
        order = {**self._order, "keep_store": keep_store}
        try:
            self.connection.ask(link.START, msgpack.pack(order, msgpack.MAX_CONFIGURATION_SIZE))
        except RunError as error:
            if lacking := re.search(r"no module named \W*(flight[\w.]*)", str(error)):
                raise InputError(
                    f"the bundle on {self.connection.wire.name} was built for another scenario, "
                    f"and lacks {lacking[1]}. Build it with `board build --scenario` for this one; "
                    "or run `board deploy` with no bundle, which suits every scenario"
                ) from None
            raise
        self._answered_at = time.monotonic()

    def reboot(self) -> None:
        self.start(keep_store=True)

    def stop(self) -> None:
        if self._is_flying:
            self._ask_to_stop()

    def try_to_stop(self) -> bool:
        """Briefly: a board in real time that cannot be reached stops by itself."""
        self.connection.patience_s = 0.0
        try:
            self._ask_to_stop()
        except RunError:
            return False
        return True

    def _ask_to_stop(self) -> None:
        self._is_flying = False
        self.wheel_heard += self.connection.ask(link.STOP)

    def cycle(self, tick_ms: int) -> None:
        body = link.join([struct.pack(link.TICK, tick_ms), *(p.read() for p in self._ports.all)])
        sent_at = time.perf_counter()
        if self._order["realtime"]:
            answers = self._exchange_in_real_time(body)
        else:
            answers = [self.connection.ask(link.CYCLE, body)]
        if answers:
            self.round_trip.add(time.perf_counter() - sent_at)
        for answer in answers:
            self._take(link.split(answer))

    def _exchange_in_real_time(self, body: bytes) -> list[bytes]:
        connection = self.connection
        connection.send(link.CYCLE, body)
        answers, is_in_time = connection.cycle_answers(_ANSWER_WAIT_S)
        self.late_answers += not is_in_time
        if answers:
            self._answered_at = time.monotonic()
        elif time.monotonic() - self._answered_at > connection.patience_s:
            raise connection.silence()
        return answers

    def _take(self, sections: list[bytes]) -> None:
        self.cycles += 1
        report, *outputs, self.profile = sections
        figures = struct.unpack(link.REPORT, report)
        self.cycle_us, self.collection_us, self.free_heap_bytes, self.overruns = figures
        self.cycle_time.add((self.cycle_us + self.collection_us) / 1e6)
        for port, data in zip(self._ports.all, outputs, strict=True):
            if port is self._ports.wheel and self._order["wheel"]:
                self.wheel_heard += data
            else:
                port.write(data)
