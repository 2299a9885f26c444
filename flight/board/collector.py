"""When to collect garbage.

A collection costs more than a cycle, mostly to mark what lives, so it pays to let garbage gather.
It comes after the last short cycle that the heap can wait for; with none, when the heap says so.
"""

import gc

from flight.board.system import collect_after, heap_free, ticks_diff, ticks_us
from flight.compat import Final
from flight.constants import CYCLES_PER_SECOND

_RESERVE_BYTES: Final = 16384  # that garbage does not reach, so that it stays in one piece
_MOST_CYCLES: Final = 8  # or a sweep grows long, and with it the worst cycle
_COLLECTIONS_PER_COUNT: Final = 8  # counting the garbage walks the whole heap
# If one cycle's garbage can fill the heap, what survives it leaves no room for a packet.
_TIGHT_BYTES: Final = 65536
_TIGHT_GARBAGE_BYTES: Final = 8192
_WHEN_FULL: Final = -1
_UNKNOWN_US: Final = 1000000


class Collector:
    def __init__(self, is_profiling: bool) -> None:
        """A profile needs a collection after every cycle, and none within one."""
        self._most_cycles = 1 if is_profiling else _MOST_CYCLES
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
        self._cycles_us[slot] = min(cycle_us, usual_us + usual_us // 64 + 1)
        self._cycles += 1
        self.spent_us = 0
        if self._collections == 0 and self._cycles == min(2, self._room_cycles):
            self._count_garbage()  # if it can, in another cycle than the collection
        room_left = self._room_cycles - self._cycles
        if room_left <= 0 or (self._cycles > 1 and self._is_last_with_slack(slot, room_left)):
            self._collect()

    def _is_last_with_slack(self, slot: int, room_left: int) -> bool:
        """Whether it is in the shorter half of a second's cycles, and the heap can wait for no
        other such."""
        if room_left >= CYCLES_PER_SECOND:
            return False
        times_us = self._cycles_us
        short_us = sorted(times_us)[1]
        for ahead in range(1, room_left + 1):
            if times_us[(slot + ahead) % CYCLES_PER_SECOND] <= short_us:
                return False
        return times_us[slot] <= short_us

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
