"""Notices a unit that goes on talking, but no longer accepts commands."""

from hil.wheel.frame import Frame

_UNANSWERED_CYCLES = 8


class Hearing:
    def __init__(self, first: Frame) -> None:
        self.answered = first  # the last frame that counted a command
        self._unanswered_cycles = 0

    def is_lost(self, newest: Frame, owes_answer: bool = True) -> bool:
        """Ask once a cycle."""
        if newest.accepted != self.answered.accepted:
            self.answered, self._unanswered_cycles = newest, 0
        elif owes_answer:
            self._unanswered_cycles += 1
        return self._unanswered_cycles >= _UNANSWERED_CYCLES
