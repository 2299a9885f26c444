"""Counts a device's frames and losses. Its capture has no satellite and no sequence count."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import polars as pl

from flight.drivers.mai400.telemetry import frames_apart
from ground.telemetry import wheel
from ground.telemetry.summary import StreamSummary

_FRAME_MS = 250


class DeviceTally:
    """Only a wheel unit's frames can be known to be missing: a receiver's pace is its user's."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._rows = 0
        self._timeless = 0  # frames without their main block, which are among those skipped
        self._skipped = 0
        self._starts: set[int] = set()
        self._last = np.empty((0, 3), np.int64)
        self.damaged_blocks = 0
        self.unknown_values: dict[str, Counter[str]] = {}

    def add(self, batch: pl.DataFrame) -> None:
        self._rows += batch.height
        if self._name != wheel.TABLE:
            return
        timed = batch.select("restarts", "gps_time_ms", "tlm_counter").drop_nulls()
        frames = np.r_[self._last, timed.to_numpy()]
        self._last = frames[-1:]
        restarted, elapsed_ms, _ = np.diff(frames, axis=0).T
        for at in np.flatnonzero((restarted == 0) & (elapsed_ms != _FRAME_MS)):
            counters = frames[at : at + 2, 2].tolist()
            apart = frames_apart(counters[0], counters[1], int(elapsed_ms[at]) // _FRAME_MS)
            self._skipped += max(apart - 1, 0)
        self._starts.update(timed["restarts"].unique())
        self._timeless += batch.height - timed.height
        self.damaged_blocks += int((~batch.select(wheel.BLOCKS).to_numpy()).sum())

    def streams(self) -> Iterator[StreamSummary]:
        missing, restarts = max(self._skipped - self._timeless, 0), max(len(self._starts) - 1, 0)
        yield StreamSummary(None, self._name, self._rows, missing, restarts)
