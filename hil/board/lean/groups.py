"""Which modules are only ever loaded together."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from graphlib import TopologicalSorter

from hil.board.lean.symbols import Part, reach


@dataclass(frozen=True)
class Entry:
    """Modules that are asked for together, from within the module `asker` if that is known."""

    modules: frozenset[str]
    asker: str | None = None


def group(
    parts: dict[str, Part], entries: set[Entry], first: Iterable[str], alone: Collection[str]
) -> list[list[str]]:
    """In each group, a module follows those that it imports.

    Two are joined if the same entries lead to both. An entry does not count for a module that is
    sure to be there already: one that comes with the `first`, or with the entry's asker.
    """

    early = reach(parts, first)
    leading: dict[str, set[Entry]] = defaultdict(set)
    for entry in entries:
        is_early = entry.asker is None and entry.modules <= early
        there = set() if is_early else early | reach(parts, [entry.asker] if entry.asker else [])
        for name in reach(parts, entry.modules) - there:
            leading[name].add(entry)
    groups: dict[object, list[str]] = defaultdict(list)
    needs = {name: part.needs for name, part in parts.items()}
    for name in TopologicalSorter(needs).static_order():
        if name in leading:
            groups[name if name in alone else frozenset(leading[name])].append(name)
    return list(groups.values())
