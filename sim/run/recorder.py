"""Streams a run to its folder, so that memory stays flat and an interruption loses nothing."""

import json
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from sim.attachment import Attachment
from sim.loop.cluster import Cluster
from sim.loop.observer import COLUMNS, MODE_NAMES

_ROWS_PER_WRITE = 4096
_FLUSH_PERIOD_S = 0.1


class Recorder(Attachment):
    def __init__(self, folder: Path) -> None:
        import polars

        self._polars = polars
        self._modes = polars.Series(MODE_NAMES)
        self._rows: list[bytes] = []
        self._flush_at = 0.0
        with ExitStack() as files:
            self._truth = files.enter_context((folder / "truth.csv").open("wb"))
            self._telemetry = files.enter_context((folder / "telemetry.bin").open("wb"))
            self._events = files.enter_context((folder / "events.jsonl").open("wb"))
            self._files = files.pop_all()
        self._truth.write(",".join(COLUMNS).encode() + b"\n")

    def attach(self, cluster: Cluster) -> None:
        cluster.observer.keeps_rows = True
        self._rows = cluster.observer.rows

    def hear(self, packets: list[bytes], events: list[dict[str, Any]]) -> None:
        self._telemetry.write(b"".join(packets))
        if time.monotonic() > self._flush_at:  # for whoever follows the growing file
            self._flush_at = time.monotonic() + _FLUSH_PERIOD_S
            self._telemetry.flush()
        for event in events:
            self._events.write(json.dumps(event).encode() + b"\n")

    def before_cycle(self, cluster: Cluster) -> None:
        if len(self._rows) >= _ROWS_PER_WRITE:
            self._write_rows()

    def close(self) -> None:
        with self._files:
            self._write_rows()

    def _write_rows(self) -> None:
        values = np.frombuffer(b"".join(self._rows), "<f8").reshape(-1, len(COLUMNS))
        self._rows.clear()
        columns: dict[str, Any] = dict(zip(COLUMNS, values.T.copy(), strict=True))
        for name in ("t_s", "sat", "mode"):
            columns[name] = columns[name].astype(np.int64)
        columns["mode"] = self._modes.gather(columns["mode"])
        self._polars.DataFrame(columns).write_csv(self._truth, include_header=False)
