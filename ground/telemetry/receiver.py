"""A GNSS receiver's solutions, as a table."""

import zlib
from collections.abc import Sequence

import numpy as np
import polars as pl

from ground.telemetry.containers.reader import Received
from ground.telemetry.containers.receiver import COLUMNS, RECORD
from ground.telemetry.merge import CHECKSUM
from ground.telemetry.tables import time_columns

TABLE = "receiver"


def table(records: Sequence[Received]) -> pl.DataFrame:
    """A solution that is no fix keeps only its time, if it has one, and its problem."""
    rows = [RECORD.unpack_from(data)[1:] for data, _ in records]
    fields = pl.DataFrame(rows, ["time_ms", *COLUMNS, "satellites"], orient="row")
    problems = pl.Series("problem", [data[RECORD.size :].decode() for data, _ in records])
    times = time_columns(fields["time_ms"].to_numpy().astype(np.int64), records)
    return times.hstack([(problems == "").alias("has_fix"), *fields[:, 1:], problems]).with_columns(
        pl.when(pl.col("gps_time_ms") > 0).then(pl.col("time_utc", "gps_time_ms")),
        pl.when("has_fix").then(pl.col(COLUMNS).fill_nan(None)),
        pl.when(~pl.col("has_fix")).then(pl.col("problem")),
        pl.Series(CHECKSUM, [zlib.crc32(data) for data, _ in records], pl.Int64),
    )
