"""Writes a table, batch by batch, as CSV, Parquet or JSON Lines."""

from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from sim.errors import RunError

_ISO_8601 = "%Y-%m-%dT%H:%M:%S%.3fZ"

Batches = Iterable[pl.DataFrame]


def write_table(batches: Batches, path: Path) -> None:
    """The format is the path's suffix. The file appears only when it is whole."""
    with TemporaryDirectory(prefix=".partial-", dir=path.parent) as scratch:
        partial = Path(scratch, path.name)
        try:
            _WRITERS[path.suffix](batches, partial)
        except (OSError, pl.exceptions.ComputeError) as error:
            raise RunError(f"cannot write {path}: {error}") from None
        partial.replace(path)


def _write_csv(batches: Batches, path: Path) -> None:
    # A spreadsheet would run text that starts like a formula.
    as_text = pl.col("^event$").str.replace(r"^[=+\-@\t\r]", "'$0")
    with path.open("wb") as file:
        for index, batch in enumerate(batches):
            batch.with_columns(as_text).write_csv(
                file, include_header=index == 0, datetime_format=_ISO_8601
            )


def _write_jsonl(batches: Batches, path: Path) -> None:
    with path.open("wb") as file:
        for batch in batches:
            rows = batch.with_columns(pl.col(pl.Datetime).dt.strftime(_ISO_8601))
            if "details" not in rows:
                rows.write_ndjson(file)
                continue
            # An event's details are JSON already, and go in as an object.
            others = rows.drop("details").write_ndjson().split("\n")
            for line, details in zip(others, rows["details"], strict=False):
                file.write(f'{line[:-1]},"details":{details}}}\n'.encode())


def _write_parquet(batches: Batches, path: Path) -> None:
    """Polars cannot append to a Parquet file, but can stream several into one."""
    parts = []
    for index, batch in enumerate(batches):
        parts.append(path.with_name(f"part-{index}"))
        batch.write_parquet(parts[-1], compression="lz4", statistics=False)
    pl.scan_parquet(parts, glob=False, low_memory=True).sink_parquet(path, row_group_size=65536)


_WRITERS: dict[str, Callable[[Batches, Path], None]] = {
    ".csv": _write_csv,
    ".jsonl": _write_jsonl,
    ".parquet": _write_parquet,
}
