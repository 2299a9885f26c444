"""Holds the lockstep loop to the wall clock."""

import gc
import time
from collections.abc import Callable

from flight.constants import CYCLE_S
from hil.histogram import Histogram
from sim.attachment import Attachment, Summary
from sim.loop.cluster import Cluster


class Pacer(Attachment):
    """List it before the attachments that should act at the start of a cycle.

    A cycle that would start more than half a period late is skipped: the truth moves on and the
    flight code does not run, so no stall is followed by a burst of commands.

    Adds `realtime` to the summary. `cycle_time` is the work of one cycle, `jitter` how late it
    started, and `overruns` the number of times that the loop lost its schedule.
    """

    def __init__(
        self,
        speed: float = 1.0,
        clock: Callable[[], float] = time.perf_counter,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._period_s = CYCLE_S / speed
        self._clock = clock
        self._sleep = sleep
        self._origin: float | None = None
        self._started: float | None = None  # the previous cycle, unless that was skipped
        self._cycle_time = Histogram()
        self._jitter = Histogram()
        self._overruns = 0
        self._skipped = 0

    def attach(self, cluster: Cluster) -> None:
        gc.freeze()  # a full collection through every imported library takes tens of ms

    def before_cycle(self, cluster: Cluster) -> None:
        arrived = self._clock()
        if self._origin is None:
            self._origin = arrived - cluster.cycle * self._period_s
        due = self._origin + cluster.cycle * self._period_s
        if arrived < due:
            self._sleep(due - arrived)
        now = self._clock()
        missed = now - due > self._period_s / 2
        if self._started is not None:
            self._cycle_time.add(arrived - self._started)
            self._overruns += missed or arrived > due
        if missed:
            cluster.skip_cycle = True
            self._skipped += 1
            self._started = None
        else:
            self._jitter.add(now - due)
            self._started = now

    def close(self) -> None:
        gc.unfreeze()

    def summarise(self, summary: Summary) -> None:
        cycle_time = self._cycle_time.figures()
        summary.setdefault("realtime", {}).update(
            period_ms=1000.0 * self._period_s,
            overruns=self._overruns,
            skipped_cycles=self._skipped,
            cycle_time=cycle_time,
            jitter=self._jitter.figures(),
        )
        if cycle_time["count"]:  # the runner's own figure would count the sleep
            per_satellite_us = 1000.0 * cycle_time["median_ms"] / len(summary["satellites"])
            summary["timing"]["loop_us_per_sat_step"] = per_satellite_us
        if self._overruns:
            summary["warnings"].append(
                f"the loop fell behind the wall clock (overruns: {self._overruns}, "
                f"cycles skipped: {self._skipped})"
            )
