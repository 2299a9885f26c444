"""The fixed rate of the board's own loop."""

from flight.board.system import ticks_add, ticks_diff, ticks_ms
from flight.clock import TICK_MASK
from flight.compat import Final
from flight.constants import CYCLE_MS

LEAD_MS: Final = 30  # a host's readings should come this long before the cycle


class Metronome:
    """Keeps to a grid, so that lateness never adds up. `tick_ms` counts whole periods."""

    def __init__(self, tick_ms: int) -> None:
        self.tick_ms = tick_ms
        self._due_ms = ticks_add(ticks_ms(), LEAD_MS)

    def wait_ms(self) -> int:
        return max(0, ticks_diff(self._due_ms, ticks_ms()))

    def advance(self) -> bool:
        """On to the next beat that is still ahead. True if that meant skipping any."""
        step_ms = (ticks_diff(ticks_ms(), self._due_ms) // CYCLE_MS + 1) * CYCLE_MS
        self._due_ms = ticks_add(self._due_ms, step_ms)
        self.tick_ms = (self.tick_ms + step_ms) & TICK_MASK
        return step_ms > CYCLE_MS

    def trim(self, event_ms: int, lead_ms: int, most_ms: int) -> None:
        """Moves the beats towards that long after an event, so that two crystals never part."""
        half = CYCLE_MS // 2
        early_ms = (lead_ms - ticks_diff(self._due_ms, event_ms) + half) % CYCLE_MS - half
        self._due_ms = ticks_add(self._due_ms, max(-most_ms, min(most_ms, early_ms)))
