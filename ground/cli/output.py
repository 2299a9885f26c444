"""How commands speak: results on standard output, everything else on standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from ground.table import Table


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


def print_json(result: object) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints cells as given, never as markup. Columns of numbers are aligned to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as Drawing

    cells = [[str(cell) for cell in row] for row in rows]
    table = Drawing(title=title or None, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for index, column in enumerate(columns):
        numeric = all(row[index][:1] in "0123456789+-–−" for row in cells)
        table.add_column(column, justify="right" if numeric else "left", overflow="fold")
    for row in cells:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else 200
    Console(markup=False, highlight=False, emoji=False, width=width).print(table)


def print_tables(tables: Iterable[Table]) -> None:
    verdicts = {True: "pass", False: "FAIL"}
    for table in tables:
        rows = [[verdicts[c] if isinstance(c, bool) else c for c in row] for row in table.rows]
        if rows:
            print_table(table.title, table.columns, rows)
        if table.notes:
            print(*table.notes, "", sep="\n")


@contextmanager
def progress_bar(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the amount done so far. Silent off a terminal."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(label), total=total)
        yield lambda done: bar.update(task, completed=done)
