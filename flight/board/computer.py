"""The flight code, with its wires and the measure of its own time and heap."""

import struct

from flight.board import link
from flight.board.collector import Collector
from flight.board.lines import Wire
from flight.board.profiler import Profiler
from flight.board.starting import start_executive
from flight.board.system import (
    GARBAGE_BYTES,
    collect_after,
    heap_used,
    sleep_ms,
    ticks_diff,
    ticks_us,
)
from flight.comms.store import Medium
from flight.compat import Final, Message
from flight.constants import CYCLES_PER_SECOND
from flight.wire import msgpack
from flight.wire.dictionary import TIMING
from flight.wire.port import Ports

_QUIET_MS: Final = 3
_MOST_QUIET_TRIES: Final = 20


class BoardComputer:
    """`wires` names the ports that have one of their own. The caller serves the others."""

    def __init__(
        self, configuration: Message, medium: Medium, wires: dict[str, Wire], profile: bool = False
    ) -> None:
        collect_after(GARBAGE_BYTES)  # an earlier flight's collector may have changed it
        self.ports = Ports(configuration)
        self.wires = wires
        self.overruns = 0
        self._executive = executive = start_executive(configuration, self.ports, medium)
        self._profiler = Profiler(executive, ticks_us, ticks_diff, heap_used) if profile else None
        self._store = executive.topology.store
        self._store.is_deferred = True
        playback = executive.topology.playback
        self._recorder = None if playback is None else playback.recorder
        if self._recorder is not None:
            self._recorder.is_deferred = True
        self._wired = [(self.ports.named(name), wire) for name, wire in wires.items()]
        self._heard = [b""] * len(self.ports.all)  # on the wires, in the last cycle
        self._cycles = 0
        self._cycle_us = 0
        self._worst_cycle_us = 0
        self._collector = Collector(profile)

    def cycle(self, tick_ms: int) -> None:
        started = ticks_us()
        for port, wire in self._wired:
            data = self._heard[self.ports.all.index(port)] = wire.receive()
            port.deliver(data)
        (self._profiler or self._executive).cycle(tick_ms)
        for port, wire in self._wired:
            wire.send(port.collect())
        self._cycle_us = ticks_diff(ticks_us(), started)
        self._worst_cycle_us = max(self._worst_cycle_us, self._cycle_us)
        self._cycles = (self._cycles + 1) % CYCLES_PER_SECOND
        if self._cycles == 0:
            free_bytes = self._collector.free_bytes
            figures = self._cycle_us, self._worst_cycle_us, self.overruns & 0xFFFF, free_bytes
            self._executive.topology.downlink.send(TIMING, struct.pack(TIMING.layout, *figures))

    def stop_commands(self) -> bytes:
        """For the wheels. Any other wire's part in a stop is sent at once."""
        self._executive.topology.unit.stop()
        commands = self.ports.wheel.collect()
        for port, wire in self._wired:
            wire.send(port.collect())
        return commands

    def tidy_up(self) -> None:
        """After every cycle, once its commands are out, so that none is ever held up by this."""
        if self._store.is_due:
            self._await_quiet()
            self._store.write()
        if self._recorder is not None and self._recorder.is_due:
            self._await_quiet()
            self._recorder.write()
        self._collector.after_cycle(self._cycles, self._cycle_us)

    def _await_quiet(self) -> None:
        """While flash is written a UART holds only 32 bytes, so not in the middle of a frame."""
        wires = list(self.wires.values())
        for _ in range(_MOST_QUIET_TRIES):
            before = [wire.waiting() for wire in wires]
            sleep_ms(_QUIET_MS)
            is_sending = any(wire.is_sending() for wire in wires)
            if not is_sending and before == [wire.waiting() for wire in wires]:
                return

    def report(self) -> bytes:
        """The last cycle, for a host. For a port on a wire, it gets what the device said."""
        collector = self._collector
        figures = self._cycle_us, collector.spent_us, collector.free_bytes, self.overruns
        sections = [struct.pack(link.REPORT, *figures)]
        for port, heard in zip(self.ports.all, self._heard):
            sections.append(heard or port.collect())
        sections.append(msgpack.pack(self._profiler.last_cycle()) if self._profiler else b"")
        return link.join(sections)
