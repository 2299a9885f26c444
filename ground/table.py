"""A table of results, the same on the terminal and in a page."""

from collections.abc import Iterable, Mapping, Sequence
from math import floor, log10
from typing import Any, NamedTuple

from ground.wording import amount, distance


class Table(NamedTuple):
    """A heading may hold "\\n", for a narrow terminal. True and False are pass and fail."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    notes: Sequence[str] = ()


def table_of(
    title: str,
    records: Iterable[Mapping[str, Any]],
    columns: Mapping[str, tuple[str, str]],
    notes: list[str],
) -> Table:
    """`columns` gives each heading its key and its format."""
    rows = [[shown(record[key], style) for key, style in columns.values()] for record in records]
    return Table(title, list(columns), rows, notes)


def shown(value: Any, style: str) -> str:
    if value is None:
        return "–"
    if style == "error":  # four decimals, or as many as show three figures
        return f"{value:.{max(4, 2 - floor(log10(value or 1)))}f}"
    if style == "amount":
        return amount(value)
    return distance(value) if style == "distance" else format(value, style)
