"""When to collect garbage.

A collection costs more than a cycle, mostly to mark what lives, so it pays to let garbage gather.
It comes after the cycle of each second that leaves the most slack, or sooner if the heap says so.
"""

import gc

from flight.board.system import collect_after, heap_free, ticks_diff, ticks_us
from flight.compat import Final
from flight.constants import CYCLES_PER_SECOND

_RESERVE_BYTES: Final = 24576  # that garbage does not reach, so that it stays in one piece
_MOST_CYCLES: Final = 6  # or a sweep grows long, and with it the worst cycle
_COLLECTIONS_PER_COUNT: Final = 8  # counting the garbage walks the whole heap
# If one cycle's garbage can fill the heap, what survives it leaves no room for a packet.
_TIGHT_BYTES: Final = 65536
_TIGHT_GARBAGE_BYTES: Final = 8192
_WHEN_FULL: Final = -1


class Collector:
    def __init__(self, is_profiling: bool) -> None:
        """A profile needs a collection after every cycle, and none within one."""
        self._most_cycles = 1 if is_profiling else _MOST_CYCLES
        self.spent_us = 0  # after the last cycle
        self._cycles_us = [0] * CYCLES_PER_SECOND  # the last second's
        self._cycles = 0  # since the last collection
        self._bytes_a_cycle = 1
        self._room_cycles = 1  # whose garbage the heap can hold
        self._collections = 0
        gc.collect()
        self.free_bytes = heap_free()  # after the last collection
        is_tight = self.free_bytes < _TIGHT_BYTES and not is_profiling
        collect_after(_TIGHT_GARBAGE_BYTES if is_tight else _WHEN_FULL)

    def after_cycle(self, slot: int, cycle_us: int) -> None:
        """`slot` counts the cycles of a second."""
        self._cycles_us[slot] = cycle_us
        self._cycles += 1
        self.spent_us = 0
        has_most_slack = self._cycles > 2 and cycle_us == min(self._cycles_us)
        if has_most_slack or self._cycles >= self._room_cycles:
            started = ticks_us()
            self._collect()
            self.spent_us = ticks_diff(ticks_us(), started)
            self._count_room()

    def _collect(self) -> None:
        if self._collections == 0:
            made = (self.free_bytes - heap_free()) // self._cycles
            self._bytes_a_cycle = max(made, self._bytes_a_cycle * 7 // 8, 1)
        self._collections = (self._collections + 1) % _COLLECTIONS_PER_COUNT
        gc.collect()
        self._cycles = 0

    def _count_room(self) -> None:
        self.free_bytes = heap_free()
        room = (self.free_bytes - _RESERVE_BYTES) // self._bytes_a_cycle
        self._room_cycles = min(room, self._most_cycles)
