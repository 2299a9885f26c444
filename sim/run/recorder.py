"""Streams a run to its folder, so that memory stays flat and an interruption loses nothing."""

import json
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from sim.attachment import Attachment
from sim.loop.cluster import Cluster
from sim.loop.truth import MODE_NAMES, Table, Truth

if TYPE_CHECKING:
    import polars

_ROWS_PER_WRITE = 4096
_MOST_WRITES = 2  # that may be waiting
_FLUSH_PERIOD_S = 0.1


class Recorder(Attachment):
    """Given a folder, it writes there. If it `remembers`, it also keeps the truth and events."""

    def __init__(self, cluster: Cluster, folder: Path | None, remembers: bool) -> None:
        self._truth = cluster.observer.truth = Truth(cluster.satellites)
        self._remembers = remembers
        self._frames = [_take_frame(self._truth.states)]
        self._flush_at = 0.0
        self._files: dict[str, BinaryIO] = {}
        self._packets: list[bytes] = []
        self._writes: list[Future[None]] = []
        self.events: list[dict[str, Any]] = []
        with ExitStack() as files:
            if folder is not None:
                for name in ("truth.csv", "disturbances.csv", "telemetry.bin", "events.jsonl"):
                    self._files[name] = files.enter_context((folder / name).open("wb"))
                self._frames[0].write_csv(self._files["truth.csv"])
                _take_frame(self._truth.disturbances).write_csv(self._files["disturbances.csv"])
            # Writing is a seventh of a run, and another core can do it.
            self._writer = files.enter_context(ThreadPoolExecutor(1))
            self._open_files = files.pop_all()

    def truth(self) -> "polars.DataFrame":
        import polars

        self._take_rows()
        self._frames = [polars.concat(self._frames)]
        return self._frames[0].clone()

    def hear(self, packets: list[bytes], events: list[dict[str, Any]]) -> None:
        if self._remembers:
            self.events += events
        if not self._files:
            return
        self._packets += packets
        if time.monotonic() > self._flush_at:  # for whoever follows the growing file
            self._take_packets()
        for event in events:
            self._files["events.jsonl"].write(json.dumps(event).encode() + b"\n")

    def before_cycle(self, cluster: Cluster) -> None:
        if len(self._truth.states.rows) >= _ROWS_PER_WRITE:
            self._take_rows()

    def catch_up(self) -> None:
        """Before a pause, which would keep the newest packets from whoever follows the file."""
        self._take_packets()
        self._await_writes(0)

    def close(self) -> None:
        try:
            with self._open_files:
                self._take_rows()
                self.catch_up()
        finally:
            self._files = {}

    def _take_packets(self) -> None:
        self._flush_at = time.monotonic() + _FLUSH_PERIOD_S
        packets, self._packets = self._packets, []
        if packets:
            self._writes.append(self._writer.submit(self._write_packets, packets))
            self._await_writes(_MOST_WRITES)

    def _take_rows(self) -> None:
        states, disturbances = map(_take_frame, (self._truth.states, self._truth.disturbances))
        if self._remembers:
            self._frames.append(states)
        if self._files:
            self._writes.append(self._writer.submit(self._write_rows, states, disturbances))
            self._await_writes(_MOST_WRITES)

    def _write_packets(self, packets: list[bytes]) -> None:
        self._files["telemetry.bin"].write(b"".join(packets))
        self._files["telemetry.bin"].flush()

    def _write_rows(self, states: "polars.DataFrame", disturbances: "polars.DataFrame") -> None:
        states.write_csv(self._files["truth.csv"], include_header=False)
        disturbances.write_csv(self._files["disturbances.csv"], include_header=False)

    def _await_writes(self, most_left: int) -> None:
        """Raises whatever one of them did."""
        while len(self._writes) > most_left:
            self._writes.pop(0).result()


def _take_frame(table: Table) -> "polars.DataFrame":
    import polars  # slow to load, and a campaign's workers never need it

    values = np.frombuffer(b"".join(table.rows), "<f8").reshape(-1, len(table.columns))
    table.rows.clear()
    columns: dict[str, Any] = dict(zip(table.columns, values.T.copy(), strict=True))
    for name in columns.keys() & {"t_s", "sat", "mode"}:
        columns[name] = columns[name].astype(np.int64)
    if "mode" in columns:
        columns["mode"] = polars.Series(MODE_NAMES).gather(columns["mode"])
    return polars.DataFrame(columns, nan_to_null=bool(np.isnan(values).any()))
