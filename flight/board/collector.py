"""When to collect garbage.

A collection costs more than a cycle, mostly to mark what lives, so it pays to let garbage gather.
It comes after the cycle of each second that leaves the most slack, or sooner if the heap says so.
"""

import gc

from flight.board.system import collect_after, heap_free, ticks_diff, ticks_us
from flight.compat import Final
from flight.constants import CYCLES_PER_SECOND

_RESERVE_BYTES: Final = 24576  # that garbage does not reach, so that it stays in one piece
_COLLECTIONS_PER_COUNT: Final = 8  # counting the garbage walks the whole heap
# If one cycle's garbage can fill the heap, what survives it leaves no room for a packet.
_TIGHT_BYTES: Final = 65536
_TIGHT_GARBAGE_BYTES: Final = 8192
_WHEN_FULL: Final = -1
_UNKNOWN_US: Final = 1000000


class Collector:
    def __init__(self, is_profiling: bool) -> None:
        """A profile needs a collection after every cycle, and none within one."""
        self._most_cycles = 1 if is_profiling else CYCLES_PER_SECOND
        self.spent_us = 0  # after the last cycle
        self._cycles_us = [_UNKNOWN_US] * CYCLES_PER_SECOND  # what each usually takes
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
        usual_us = self._cycles_us[slot]  # it rises slowly, so that one long cycle changes nothing
        usual_us = self._cycles_us[slot] = min(cycle_us, usual_us + usual_us // 64 + 1)
        self._cycles += 1
        self.spent_us = 0
        if self._collections == 0 and self._cycles == min(2, self._room_cycles):
            self._count_garbage()  # if it can, in another cycle than the collection
        has_most_slack = self._cycles > 1 and usual_us == min(self._cycles_us)
        if has_most_slack or self._cycles >= self._room_cycles:
            self._collect()

    def _count_garbage(self) -> None:
        started = ticks_us()
        made = (self.free_bytes - heap_free()) // self._cycles
        self._bytes_a_cycle = max(made, self._bytes_a_cycle * 7 // 8, 1)
        self.spent_us += ticks_diff(ticks_us(), started)

    def _collect(self) -> None:
        started = ticks_us()
        gc.collect()
        self.spent_us += ticks_diff(ticks_us(), started)
        self._collections = (self._collections + 1) % _COLLECTIONS_PER_COUNT
        self._cycles = 0
        self.free_bytes = heap_free()
        room = (self.free_bytes - _RESERVE_BYTES) // self._bytes_a_cycle
        self._room_cycles = max(1, min(room, self._most_cycles))
