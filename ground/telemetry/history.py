"""What satellites told of themselves that bears on counting: their periods, and unusual reboots."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import polars as pl

from flight.flags import STORE_LOST
from ground.telemetry.pace import USUAL_PERIODS_MS, Integers, Pace

_STORE_LOST_EVENT = {"what": "onboard store lost"}
_CLOCK_IS_SET = pl.col("time_utc").dt.year() >= 2000

Batches = Iterable[pl.DataFrame]


class History:
    """A boot count comes again if the store that keeps it was lost or could not be written.

    Each such reboot starts a new era of that satellite. `attitudes` are needed only if any of
    them has the flag `store_lost`.
    """

    def __init__(self, manifests: Batches, events: Batches, attitudes: Batches) -> None:
        self._manifests = pl.concat([pl.DataFrame(), *manifests], how="diagonal")
        self._eras: defaultdict[int, set[int]] = defaultdict(set)  # by satellite: their starts
        self._note_events(events)
        self._note_flags(attitudes)

    def pace(self, name: str, sat: int, boots: int) -> Pace | None:
        """None if this type of packet has no known period."""
        announced = []
        if (column := f"{name}_period_ms") in self._manifests:
            own = self._manifests.filter(sat=sat, boots=boots)
            announced = own.select("gps_time_ms", column).drop_nulls().rows()
        if announced or name in USUAL_PERIODS_MS:
            return Pace(USUAL_PERIODS_MS.get(name, math.inf), announced)
        return None

    def eras(self, sat: int, times_ms: Integers) -> Integers:
        return np.searchsorted(sorted(self._eras[sat]), times_ms, "right")

    def _note_events(self, events: Batches) -> None:
        booted = set()
        for batch in events:
            rows = batch.filter(_CLOCK_IS_SET, pl.col("event").is_in(["boot", "fault"]))
            columns = "sat", "boots", "gps_time_ms", "event", "details"
            for sat, boots, time_ms, event, details in rows.select(columns).iter_rows():
                is_boot = event == "boot"
                if (sat, boots) in booted if is_boot else json.loads(details) == _STORE_LOST_EVENT:
                    self._eras[sat].add(time_ms)
                if is_boot:
                    booted.add((sat, boots))

    def _note_flags(self, attitudes: Batches) -> None:
        """For a reboot whose events were not heard: the flag rises, and the count dates it."""
        is_lost = pl.col("flags") & STORE_LOST != 0
        last: dict[int, tuple[int, bool]] = {}  # by satellite
        for batch in attitudes:
            rows = batch.filter(_CLOCK_IS_SET).select("sat", "gps_time_ms", "sequence", is_lost)
            for sat, time_ms, count, lost in rows.iter_rows():
                last_ms, was_lost = last.get(sat, (0, False))
                has_risen = lost and not was_lost
                if has_risen and not any(last_ms < t <= time_ms for t in self._eras[sat]):
                    booted_ms = time_ms - (count + 1) * USUAL_PERIODS_MS["attitude"]
                    self._eras[sat].add(max(booted_ms, last_ms) + 1)
                last[sat] = time_ms, lost
