"""The fixed rate of the board's own loop."""

from flight.board.system import ticks_add, ticks_diff, ticks_ms
from flight.clock import TICK_MASK
from flight.compat import Final
from flight.constants import CYCLE_MS

_LEAD_MS: Final = 30  # a host's readings should come this long before the cycle
_MOST_TRIM_MS: Final = 1


class Metronome:
    """Keeps to a grid, so that lateness never adds up. `tick_ms` counts whole periods."""

    def __init__(self, tick_ms: int) -> None:
        self.tick_ms = tick_ms
        self._due_ms = ticks_add(ticks_ms(), _LEAD_MS)

    def wait_ms(self) -> int:
        return max(0, ticks_diff(self._due_ms, ticks_ms()))

    def advance(self) -> bool:
        """On to the next beat that is still ahead. True if that meant skipping any."""
        step_ms = (ticks_diff(ticks_ms(), self._due_ms) // CYCLE_MS + 1) * CYCLE_MS
        self._due_ms = ticks_add(self._due_ms, step_ms)
        self.tick_ms = (self.tick_ms + step_ms) & TICK_MASK
        return step_ms > CYCLE_MS

    def trim(self) -> None:
        """Call as a host's readings come, so that the two crystals never drift apart."""
        half = CYCLE_MS // 2
        early_ms = (_LEAD_MS - ticks_diff(self._due_ms, ticks_ms()) + half) % CYCLE_MS - half
        self._due_ms = ticks_add(self._due_ms, max(-_MOST_TRIM_MS, min(_MOST_TRIM_MS, early_ms)))
