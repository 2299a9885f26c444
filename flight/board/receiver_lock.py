"""Keeps the board's beat on the GNSS receiver's second.

A driver knows only in which cycle a solution came. With the beat anywhere, the clock could be a
quarter of a second out, which is 10′ of pointing in an overhead pass.
"""

from flight.board.lines import Wire
from flight.board.metronome import Metronome
from flight.board.system import ticks_diff, ticks_ms
from flight.compat import Final
from flight.constants import CYCLE_MS
from flight.drivers.parts.receiver import rounded_delay_ms

_PAUSE_MS: Final = 300  # between two solutions
_MARGIN_MS: Final = 20  # a solution that ended nearer to a beat could fall on either side
_MOST_TRIM_MS: Final = 10


class ReceiverLock:
    """`delay_ms` runs from the receiver's second to the last byte of its solution."""

    def __init__(self, wire: Wire, delay_ms: int, metronome: Metronome) -> None:
        self.glance_ms = 5  # at most, from one to the next
        self._wire = wire
        self._metronome = metronome
        lead_ms = rounded_delay_ms(delay_ms) - delay_ms
        self._lead_ms = max(_MARGIN_MS, min(CYCLE_MS - _MARGIN_MS, lead_ms))
        self._count = 0
        self._is_arriving = False
        self._glanced_ms = self._arrived_ms = ticks_ms()

    def glance(self) -> None:
        """Bytes that came during a cycle are dated at its start, which moves the beat off them."""
        count, now_ms = self._wire.waiting(), ticks_ms()
        if count and count != self._count:
            self._is_arriving, self._arrived_ms = True, self._glanced_ms
        elif self._is_arriving and ticks_diff(now_ms, self._arrived_ms) > _PAUSE_MS:
            self._is_arriving = False
            self._metronome.trim(self._arrived_ms, self._lead_ms, _MOST_TRIM_MS)
        self._count, self._glanced_ms = count, now_ms
