"""Reads the long files of a run's folder in batches, so that memory stays flat."""

import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl

from ground.telemetry import Recording
from sim.arrays import Array
from sim.astro.timescales import gps_ms
from sim.errors import InputError

BATCH_BYTES = 4 * 2**20  # working on a batch takes some ten times its size
_BATCH_PACKETS = 16_384


def xyz(pattern: str) -> list[str]:
    return [pattern.replace("*", axis) for axis in "xyz"]


STATE = [*xyz("r_*_m"), *xyz("v_*_m_s")]
ATTITUDE = [*xyz("q_*"), "q_w"]
TARGET = xyz("target_*_m")
RATES = xyz("w_*_rad_s")
TORQUE = xyz("torque_*_n_m")
GYRO_BIAS = xyz("gyro_bias_*_rad_s")
PLACE = xyz("*_m")
IDEAL_PLACE = xyz("ref_*_m")


def truth_batches(path: Path, wheels: Sequence[str] = ()) -> Iterator[pl.DataFrame]:
    """`wheels` are the columns of wheel speeds to read, which depend on the spacecraft."""
    numbers = [*STATE, *ATTITUDE, *TARGET, *RATES, *wheels, "error_arcmin", "elevation_deg"]
    return _csv_batches(path, numbers, words=["mode"])


def disturbance_batches(path: Path) -> Iterator[pl.DataFrame]:
    return _csv_batches(path, [*TORQUE, *GYRO_BIAS], words=[])


def keeping_batches(path: Path) -> Iterator[pl.DataFrame]:
    numbers = [*PLACE, *IDEAL_PLACE, "error_m", "dv_m_s", "moving"]
    return (rows.drop_nulls() for rows in _csv_batches(path, numbers, words=[]))


def history_batches(path: Path) -> Iterator[pl.DataFrame]:
    return _csv_batches(path, ["view_error_deg", "nearest_km", "dv_m_s", "height_km"], words=[])


def power_batches(path: Path) -> Iterator[pl.DataFrame]:
    return _csv_batches(path, ["charge", "sunlight", "payload_backlog_bytes"], words=[])


def recorder_batches(path: Path) -> Iterator[pl.DataFrame]:
    return _csv_batches(path, ["fill"], words=[])


def arrival_batches(path: Path) -> Iterator[pl.DataFrame]:
    return _csv_batches(path, ["oldest_s"], words=[])


def observation_batches(path: Path) -> Iterator[pl.DataFrame]:
    """Their `t_s` is the start."""
    return _csv_batches(path, ["end_s", "max_arcmin"], words=["target"], time="start_s")


def _csv_batches(
    path: Path, numbers: list[str], words: list[str], time: str = "t_s"
) -> Iterator[pl.DataFrame]:
    """Whole rows only, in time order. Numbers that are not finite become null."""
    if not path.is_file():
        raise InputError(f"{path} is missing")
    types: dict[str, Any] = {time: pl.Float64, "sat": pl.Int32}
    types |= dict.fromkeys(numbers, pl.Float64) | dict.fromkeys(words, pl.String)
    with path.open("rb") as file:
        header = file.readline(2**16)
        while block := file.read(BATCH_BYTES) + file.readline(2**16):
            rows = header + block[: block.rfind(b"\n") + 1]
            try:
                batch = pl.read_csv(rows, columns=list(types), schema_overrides=types)
            except pl.exceptions.PolarsError as error:
                reason = str(error).splitlines()[0][:200]
                raise InputError(f"{path} is not as a run wrote it: {reason}") from None
            finite = (pl.when(pl.col(name).abs() < 1e30).then(name) for name in numbers)
            yield (
                batch.with_columns(finite).rename({time: "t_s"}).drop_nulls(["t_s", "sat", *words])
            )


def whole_seconds(batches: Iterable[pl.DataFrame], count: int) -> Iterator[pl.DataFrame]:
    """The same rows, cut between seconds, and only the seconds that have all `count` satellites."""
    is_whole = ((pl.len() == count) & (pl.col("sat").n_unique() == count)).over("t_s")
    unfinished = pl.DataFrame()
    for batch in filter(len, batches):
        rows = pl.concat([unfinished, batch]).filter(pl.col("sat").is_between(0, count - 1))
        unfinished = rows.filter(~is_whole & (pl.col("t_s") == pl.col("t_s").last()))
        if len(whole := rows.filter(is_whole)):
            yield whole.sort("t_s", "sat")


def by_second(rows: pl.DataFrame, columns: list[str], count: int) -> Array:
    """Whole seconds, shaped (seconds, satellites, columns)."""
    return rows[columns].cast(pl.Float64).to_numpy().reshape(-1, count, len(columns))


def packet_batches(recording: Recording, name: str, epoch: datetime) -> Iterator[pl.DataFrame]:
    """One kind of packet in time order. Each was sent `early_s` before the run's second `t_s`."""
    ms = pl.col("gps_time_ms") - gps_ms(epoch)
    t_s = (-(-ms // 1000)).cast(pl.Float64)
    for batch in recording.batches(name, _BATCH_PACKETS):
        yield batch.with_columns(pl.col("sat").cast(pl.Int32), t_s=t_s, early_s=t_s - ms / 1000)


def joined(
    batches: Iterable[pl.DataFrame], others: Iterable[pl.DataFrame], columns: Sequence[str]
) -> Iterator[pl.DataFrame]:
    """Adds those numbers of `others` to each row of the same second and satellite, or else nulls.

    Both come in time order, so only a batch of each is ever held.
    """
    keys = ["t_s", "sat"]
    types: dict[str, Any] = dict.fromkeys([*keys, *columns], pl.Float64) | {"sat": pl.Int32}
    waiting = pl.DataFrame(schema=types)
    coming = (rows.select(list(types)).cast(waiting.schema) for rows in others)
    for rows in filter(len, batches):
        start_s, end_s = rows["t_s"].min(), rows["t_s"].max()
        while not (waiting["t_s"] > end_s).any() and (more := next(coming, None)) is not None:
            waiting = pl.concat([waiting, more]).filter(pl.col("t_s") >= start_s)
        due = waiting.filter(pl.col("t_s") <= end_s).unique(keys, keep="last")
        yield rows.join(due, on=keys, how="left", maintain_order="left")
        waiting = waiting.filter(pl.col("t_s") >= end_s)


def events(path: Path) -> Iterator[dict[str, Any] | None]:
    """Each line's event, or None for a line that holds none."""
    with path.open("rb") as file:
        for line in filter(bytes.strip, file):
            try:
                event = json.loads(line)
                yield event | {
                    "t_s": round(event["t_s"] * 4) / 4,
                    "sat": int(event["sat"]),
                    "event": str(event["event"]),
                }
            except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
                yield None
