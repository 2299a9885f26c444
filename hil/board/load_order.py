"""The order in which a board can import the flight code with no import inside another."""

import ast
from collections.abc import Iterable, Iterator
from graphlib import TopologicalSorter
from pathlib import Path


def load_order(root: Path, entry: str, sources: Iterable[str]) -> list[str]:
    """`entry`, after all that importing it would load. `sources` are the bundle's files."""
    files = {
        source.removesuffix(".py").removesuffix("/__init__").replace("/", "."): root / source
        for source in sources
    }
    needs: dict[str, list[str]] = {}
    waiting = [entry]
    while waiting:
        if (name := waiting.pop()) not in needs:
            named = _imported(ast.parse(files[name].read_bytes()).body)
            needs[name] = sorted(files.keys() & set(named))
            waiting += needs[name]
    return list(TopologicalSorter(needs).static_order())


def _imported(statements: list[ast.stmt]) -> Iterator[str]:
    """As a module loads. Some of these are not modules, but names in one."""
    for statement in statements:
        if isinstance(statement, ast.ImportFrom):
            yield statement.module or ""
            yield from (f"{statement.module}.{alias.name}" for alias in statement.names)
        elif isinstance(statement, ast.If):
            is_for_types = "TYPE_CHECKING" in ast.unparse(statement.test)
            yield from _imported(statement.orelse + ([] if is_for_types else statement.body))
