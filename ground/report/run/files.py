"""Reads the files of a run's folder. The long ones come in batches, so that memory stays flat."""

import json
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import polars as pl
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ground.telemetry import Recording
from sim.errors import InputError
from sim.orbit.timescales import gps_ms
from sim.text import read_text

BATCH_BYTES = 16 * 2**20


def xyz(pattern: str) -> list[str]:
    return [pattern.replace("*", axis) for axis in "xyz"]


STATE = [*xyz("r_*_m"), *xyz("v_*_m_s")]
ATTITUDE = [*xyz("q_*"), "q_w"]
TARGET = xyz("target_*_m")
RATES = xyz("w_*_rad_s")
WHEELS = xyz("wheel_*_rpm")
_NUMBERS = [*STATE, *ATTITUDE, *TARGET, *RATES, *WHEELS, "error_arcmin", "elevation_deg"]
_TRUTH = {"t_s": pl.Float64, "sat": pl.Int32, "mode": pl.String} | dict.fromkeys(
    _NUMBERS, pl.Float64
)


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class Score(_Record):
    rms_arcmin: float | None
    max_arcmin: float | None


class Pointing(Score):
    in_view: Score


class Satellite(Pointing):
    sat: int
    peak_wheel_rpm: float | None
    mode: str | None


class Summary(_Record):
    format_version: Literal[1]
    status: str
    failure: str | None = None
    duration_s: float = Field(ge=0)
    passed: bool | None
    warnings: list[str] = []
    pointing: Pointing
    satellites: list[Satellite]


def read_summary(path: Path) -> Summary:
    try:
        return Summary.model_validate_json(read_text(path))
    except ValidationError as error:
        problem = error.errors()[0]
        parts = [".".join(map(str, problem["loc"])), problem["msg"]]
        reason = ": ".join(filter(None, parts))
        raise InputError(f"{path} is not a summary of a run that can be read: {reason}") from None


def truth_batches(path: Path) -> Iterator[pl.DataFrame]:
    """Whole rows only, in time order. Numbers that are not finite become null."""
    with path.open("rb") as file:
        header = file.readline(2**16)
        while block := file.read(BATCH_BYTES) + file.readline(2**16):
            rows = header + block[: block.rfind(b"\n") + 1]
            try:
                batch = pl.read_csv(rows, columns=list(_TRUTH), schema_overrides=_TRUTH)
            except pl.exceptions.PolarsError as error:
                reason = str(error).splitlines()[0][:200]
                raise InputError(f"{path} is not as a run wrote it: {reason}") from None
            finite = (pl.when(pl.col(name).abs() < 1e30).then(name) for name in _NUMBERS)
            yield batch.with_columns(finite).drop_nulls(["t_s", "sat", "mode"])


def attitude_batches(path: Path, epoch: datetime) -> Iterator[pl.DataFrame]:
    """The attitude packets in time order, each with the run's second in `t_s`."""
    t_s = ((pl.col("gps_time_ms") - gps_ms(epoch)) // 1000).cast(pl.Float64)
    with Recording(path) as recording:
        for batch in recording.batches("attitude"):
            yield batch.with_columns(t_s=t_s)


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
            except (ValueError, TypeError, KeyError, OverflowError):
                yield None
