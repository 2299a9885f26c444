"""Notices a unit that goes on talking, but no longer accepts commands, or rejects some of them."""

from flight.drivers.mai400.commands import TEST_MODE
from hil.wheel.frame import Frame

_UNANSWERED_CYCLES = 8
_MOST_REJECTIONS = 4  # cycles that brought any
_FORGIVEN_CYCLES = 40  # after the last of them


class Hearing:
    def __init__(self, first: Frame) -> None:
        self.answered = first  # the last frame that counted a command, before any trouble
        self._previous = first
        self._unanswered_cycles = 0
        self._rejections = 0
        self._sound_cycles = 0

    def is_lost(self, newest: Frame, owes_answer: bool = True) -> bool:
        """Ask once a cycle. Outside mode 0, as after a restart, the unit is right to reject."""
        previous, self._previous = self._previous, newest
        self._sound_cycles += 1
        if newest.rejected != previous.rejected and newest.mode == previous.mode == TEST_MODE:
            self._rejections, self._sound_cycles = self._rejections + 1, 0
        elif self._sound_cycles == _FORGIVEN_CYCLES:
            self._rejections = 0
        if newest.accepted != previous.accepted:
            self._unanswered_cycles = 0
            self.answered = self.answered if self._rejections else newest
        elif owes_answer:
            self._unanswered_cycles += 1
        return self._unanswered_cycles >= _UNANSWERED_CYCLES or self._rejections >= _MOST_REJECTIONS
