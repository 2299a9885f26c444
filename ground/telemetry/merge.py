"""Puts one table's rows in time order and drops duplicates, however many rows there are.

An external merge sort: sorted blocks wait in a temporary file, and come back by their first time.
"""

import io
from collections.abc import Iterator
from typing import IO, NamedTuple

import polars as pl

# Two working columns, which do not leave this module.
ORDER = "_order"  # onboard time, never null
CHECKSUM = "_checksum"

_BLOCK_ROWS = 4096


class _Block(NamedTuple):
    first: int
    offset: int
    size: int


class Merger:
    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._blocks: list[_Block] = []
        self._no_rows = pl.DataFrame()  # with the columns of every dictionary version seen
        self.rows_added = 0

    def add(self, table: pl.DataFrame) -> None:
        self.rows_added += table.height
        self._no_rows = _stack([self._no_rows, table.clear()])
        for rows in _distinct(table).iter_slices(_BLOCK_ROWS):
            data = rows.write_ipc(None).getvalue()
            self._blocks.append(_Block(rows[ORDER][0], self._spool.seek(0, io.SEEK_END), len(data)))
            self._spool.write(data)

    def batches(self, rows: int) -> Iterator[pl.DataFrame]:
        blocks = sorted(self._blocks)
        held, fresh = [self._no_rows], 0
        for block, following in zip(blocks, [*blocks[1:], None], strict=True):
            self._spool.seek(block.offset)
            held.append(pl.read_ipc(self._spool.read(block.size)))
            fresh += held[-1].height
            if following and fresh < rows:
                continue
            table = _distinct(_stack(held))
            # No block that is still to come has a row before its own first.
            ready = table[ORDER].search_sorted(following.first, "left") if following else len(table)
            held, fresh = [table[ready:]], 0
            if ready:
                yield table[:ready].drop(ORDER, CHECKSUM)


def _stack(tables: list[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(tables, how="diagonal_relaxed")


def _distinct(table: pl.DataFrame) -> pl.DataFrame:
    """Sorted, with only the earliest reception of each packet."""
    key = [name for name in (ORDER, "sat", "boots", "sequence", CHECKSUM) if name in table]
    table = table.sort(*key, "received_utc", nulls_last=True)
    return table.filter(pl.any_horizontal(pl.col(key).ne_missing(pl.col(key).shift())))
