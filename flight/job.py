"""Work that is too much for one cycle."""

from flight.compat import Callable, Iterator


class Job:
    """Runs a generator one step at a time, and starts it again whenever it ends or raises."""

    def __init__(self, start: Callable[[], Iterator[None]]) -> None:
        self._start = start
        self._work: Iterator[None] | None = None

    def step(self) -> None:
        work, self._work = self._work or self._start(), None
        for _ in work:
            self._work = work
            break
