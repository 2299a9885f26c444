"""Measures each stage of the cycle, on any runtime."""

from flight.compat import Any, Callable, Message
from flight.executive.schedule import Executive


class Profiler:
    """Puts a probe around each stage of an executive. The probes themselves allocate nothing."""

    def __init__(
        self,
        executive: Executive,
        clock: Callable[[], Any],
        elapsed: Callable[[Any, Any], int],
        heap_used: Callable[[], int],
    ) -> None:
        self._executive = executive
        self._clock = clock
        self._elapsed = elapsed
        self._heap_used = heap_used
        self._costs: dict[str, list[int]] = {}  # calls, time and bytes, in the last cycle
        self._allocated = 0
        for stages in executive.schedule:
            for index, (name, stage) in enumerate(stages):
                stages[index] = (name, self._probe(stage, self._costs.setdefault(name, [0, 0, 0])))

    def _probe(self, stage: Callable[[], None], cost: list[int]) -> Callable[[], None]:
        def probed() -> None:
            used = self._heap_used()
            started = self._clock()
            stage()
            cost[1] += self._elapsed(self._clock(), started)
            cost[2] += self._heap_used() - used
            cost[0] += 1

        return probed

    def cycle(self, tick_ms: int) -> None:
        for cost in self._costs.values():
            cost[0] = cost[1] = cost[2] = 0
        used = self._heap_used()
        self._executive.cycle(tick_ms)
        self._allocated = self._heap_used() - used

    def last_cycle(self) -> Message:
        """The bytes that it allocated, and the time and bytes of each stage that ran."""
        stages = {name: cost[1:] for name, cost in self._costs.items() if cost[0]}
        return {"bytes": self._allocated, "stages": stages}
