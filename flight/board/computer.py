"""The flight code, with its UARTs and the measure of its own time and heap."""

import gc
import struct

from flight.board import link
from flight.board.lines import Uart
from flight.board.profiler import Profiler
from flight.board.system import heap_free, heap_used, ticks_diff, ticks_us
from flight.comms.store import Medium
from flight.compat import Message
from flight.constants import CYCLES_PER_SECOND
from flight.executive.schedule import Executive
from flight.wire import msgpack
from flight.wire.dictionary import TIMING
from flight.wire.port import Ports


class BoardComputer:
    """`uarts` names the ports that have one of their own. The caller serves the others."""

    def __init__(
        self, configuration: Message, medium: Medium, uarts: dict[str, Uart], profile: bool = False
    ) -> None:
        self.ports = Ports(configuration)
        self.uarts = uarts
        self.overruns = 0
        self._executive = executive = Executive(configuration, self.ports, medium)
        self._profiler = Profiler(executive, ticks_us, ticks_diff, heap_used) if profile else None
        self._wired = [(getattr(self.ports, name), uart) for name, uart in uarts.items()]
        self._heard = [b""] * len(self.ports.all)  # on the UARTs, in the last cycle
        self._cycles = 0
        self._cycle_us = 0
        self._worst_cycle_us = 0
        self._collection_us = 0
        self._free_bytes = 0
        self.collect_garbage()

    def cycle(self, tick_ms: int) -> None:
        started = ticks_us()
        for port, uart in self._wired:
            data = self._heard[self.ports.all.index(port)] = uart.read(0)
            port.deliver(data)
        (self._profiler or self._executive).cycle(tick_ms)
        for port, uart in self._wired:
            uart.write(port.collect())
        self._cycle_us = ticks_diff(ticks_us(), started)
        self._worst_cycle_us = max(self._worst_cycle_us, self._cycle_us)
        self._cycles = (self._cycles + 1) % CYCLES_PER_SECOND
        if self._cycles == 0:
            figures = self._cycle_us, self._worst_cycle_us, self.overruns & 0xFFFF, self._free_bytes
            self._executive.topology.downlink.send(TIMING, struct.pack(TIMING.layout, *figures))

    def stop_wheels(self) -> None:
        """Twice, in case noise spoils one."""
        self._executive.topology.unit.stop()
        self.uarts["wheel"].write(self.ports.wheel.collect() * 2)

    def collect_garbage(self) -> None:
        """After every cycle, once its commands are out, so that none is ever held up by it."""
        started = ticks_us()
        gc.collect()
        self._collection_us = ticks_diff(ticks_us(), started)
        if self._cycles == 0:  # counting walks the whole heap
            self._free_bytes = heap_free()

    def report(self) -> bytes:
        """The last cycle, for a host. For a port on a UART, it gets what the device said."""
        figures = self._cycle_us, self._collection_us, self._free_bytes, self.overruns
        sections = [struct.pack(link.REPORT, *figures)]
        for port, heard in zip(self.ports.all, self._heard):
            sections.append(heard or port.collect())
        sections.append(msgpack.pack(self._profiler.last_cycle()) if self._profiler else b"")
        return link.join(sections)
