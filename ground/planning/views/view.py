"""What a plan shows, and how its numbers are written."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from ground.report.page import Page
from ground.table import Table
from ground.wording import number

Result = dict[str, Any]

MOST_ROWS = 200


@dataclass(frozen=True)
class View:
    title: str
    subtitle: str
    tables: Sequence[Table]
    remarks: Sequence[str] = ()

    def page(self, draw: Callable[[Page], None], warnings: Sequence[str]) -> Page:
        page = Page(self.title, self.subtitle)
        for warning in warnings:
            page.note(warning, warning=True)
        draw(page)
        for table in self.tables:
            page.section(table.title)
            page.table(table.columns, table.rows)
        for remark in self.remarks:
            page.note(remark)
        return page


def quantities(title: str, rows: Sequence[tuple[str, str, str]]) -> Table:
    return Table(title, ["Quantity", "Value", "Unit"], rows)


def hours(seconds: float | None) -> str:
    return number(seconds, 2, per=3600)


def minutes(seconds: float | None) -> str:
    return number(seconds, 1, per=60)


def percent(fraction: float) -> str:
    """Never rounded to all or nothing."""
    return number(min(max(100 * fraction, 0.1), 99.9) if 0 < fraction < 1 else 100 * fraction)


def when(stamp: str) -> str:
    """To the nearest second."""
    return f"{datetime.fromisoformat(stamp) + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"


def interval(result: Result) -> str:
    return f"{when(result['start'])} to {when(result['end'])} UTC"
