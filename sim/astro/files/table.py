"""Rows of cells, as spreadsheets save them and people type them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from sim.errors import InputError

SEPARATORS = ",;\t| "
MAX_COLUMNS = 1000

_NUMERIC = re.compile(r"\s*[-+−NSEW]?\s*\.?\d")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def read_rows(
    lines: Iterable[tuple[int, str]],
    separator: str,
    skip: Callable[[int, str], bool] = lambda number, line: False,
) -> Iterator[Row]:
    """The rows that hold anything. `skip` is asked of each line that would start one."""
    taken: list[tuple[int, str]] = []  # the lines of the row being read

    def open_quote() -> InputError:
        return InputError(f"line {taken[0][0]}: a quote opens here and is never closed")

    def feed() -> Iterator[str]:
        for number, line in lines:
            if taken or not skip(number, line):
                taken.append((number, line))
                yield (line.strip() if separator == " " else line) + "\n"
        if taken:
            raise open_quote()

    try:
        for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True):
            # A later, unrelated quote can close it, and make whole rows part of one cell.
            if len(taken) > 1 and any(_holds_a_row(cell, separator) for cell in cells):
                raise open_quote()
            if len(cells) > MAX_COLUMNS:
                raise InputError(f"line {taken[0][0]}: over the limit of {MAX_COLUMNS:,} columns")
            row = Row(taken[0][0], [cell.strip() for cell in cells])
            taken.clear()
            if any(row.cells):
                yield row
    except csv.Error as error:
        broken = InputError(f"line {taken[0][0]}: broken CSV: {error}")
        raise open_quote() if len(taken) > 1 else broken from None


def check_width(row: Row, headings: list[str], may_be_short: bool = False) -> None:
    if any(row.cells[len(headings) :]):
        hint = "; put quotes round a cell that holds the separator"
    elif any(headings[len(row.cells) :]) and not may_be_short:
        hint = ""
    else:
        return
    raise InputError(
        f"line {row.line}: {len(row.cells)} cells under {len(headings)} headings{hint}"
    )


def _holds_a_row(cell: str, separator: str) -> bool:
    later_lines = (line.split(separator) for line in cell.split("\n")[1:])
    return any(sum(bool(_NUMERIC.match(part)) for part in parts) > 1 for parts in later_lines)
