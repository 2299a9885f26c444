"""Counts one table's packets and losses, by satellite and boot, as its batches go by."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from ground.telemetry import wheel
from ground.telemetry.losses import Stream, missing_of
from ground.telemetry.packet import SEQUENCE_MODULUS
from ground.telemetry.summary import StreamSummary


class Tally:
    def __init__(self, name: str) -> None:
        self._name = name
        self._sats: defaultdict[int | None, dict[int, Stream]] = defaultdict(dict)
        self._timeless = 0  # wheel frames without their main block
        self.damaged_blocks = 0

    def add(self, batch: pl.DataFrame) -> None:
        if self._name == wheel.TABLE:
            self._add_wheel(batch)
            return
        headers = batch.select("sat", "boots", "gps_time_ms", "sequence")
        for (sat, boots), rows in headers.partition_by("sat", "boots", as_dict=True).items():
            fresh = Stream(SEQUENCE_MODULUS, periodic="event" not in batch)
            stream = self._sats[sat].setdefault(boots, fresh)
            stream.add(rows["gps_time_ms"].to_numpy(), rows["sequence"].to_numpy())

    def _add_wheel(self, batch: pl.DataFrame) -> None:
        boots = self._sats[None]
        timed = batch.select("restarts", "gps_time_ms", "tlm_counter").drop_nulls()
        for (restarts,), rows in timed.partition_by("restarts", as_dict=True).items():
            stream = boots.setdefault(restarts, Stream(256, periodic=True))
            stream.add(rows["gps_time_ms"].to_numpy(), rows["tlm_counter"].to_numpy())
            stream.lowest_count = 0  # a clock that was set back looks the same, and loses nothing
        self._timeless += batch.height - timed.height
        self.damaged_blocks += int((~batch.select(wheel.BLOCKS).to_numpy()).sum())

    def streams(self) -> Iterator[StreamSummary]:
        for sat, boots in self._sats.items():
            packets = sum(stream.packets for stream in boots.values()) + self._timeless
            missing = max(missing_of(boots) - self._timeless, 0)
            yield StreamSummary(sat, self._name, packets, missing, max(len(boots) - 1, 0))
