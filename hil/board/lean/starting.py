"""Finds the constructors and functions that run only while a flight starts."""

import ast
from collections import defaultdict
from collections.abc import Collection, Iterator

from hil.board.lean.symbols import Part, Symbol, imports_of, reach, resolve
from hil.board.lean.trees import name_in, nodes_in

Unit = tuple[Symbol, str]  # a class and one of its methods, or a function and ""

_LOADING = "<module>"
_DEFERRING = (ast.Lambda, ast.FunctionDef, ast.GeneratorExp)


def spent_by_starting(
    parts: dict[str, Part],
    starter: Symbol,
    wiring: Collection[str],
    lasting: Collection[str],
    scripts: list[ast.Module],
) -> dict[str, list[Unit]]:
    """By module. One that imports from those is listed too, since both must be loaded afresh for
    another start. The `lasting` modules cannot be, so they and all that they load stay whole."""
    whole = reach(parts, lasting)
    callers: dict[Symbol, set[Symbol | None]] = defaultdict(set)  # None may be at any time
    for part in parts.values():
        for used, caller in _calls(parts, part):
            is_loading = caller == (used[0], _LOADING)  # another module might load in flight
            is_starting = is_loading or (caller and part.name in wiring)
            callers[used].add(starter if is_starting else caller)
    outside = {name_in(node) for script in scripts for node in nodes_in(script)}
    spent = {one for one in callers if one[0] not in whole and one[1] not in outside}
    while needed := {one for one in spent if not callers[one] <= spent | {starter}}:
        spent -= needed
    units = {name: list(_units(part, spent, name in wiring)) for name, part in parts.items()}
    thinned = {name for name in parts if units[name]}
    return {name: units[name] for name in parts if reach(parts, [name]) & thinned}


def _units(part: Part, spent: set[Symbol], is_wiring: bool) -> Iterator[Unit]:
    for statement in part.body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            symbol = (part.name, statement.name)
            if isinstance(statement, ast.FunctionDef):
                yield from [(symbol, "")] if is_wiring or symbol in spent else []
                continue
            for member in statement.body:
                if isinstance(member, ast.FunctionDef) and (
                    is_wiring or (member.name == "__init__" and symbol in spent)
                ):
                    yield symbol, member.name


def _calls(parts: dict[str, Part], part: Part) -> Iterator[tuple[Symbol, Symbol | None]]:
    """Each use of a global, with the class or function whose own call is sure to outlast it."""
    for statement in part.body:
        own = (part.name, getattr(statement, "name", _LOADING))
        if not isinstance(statement, ast.ClassDef):
            yield from _uses(parts, part, statement, own)
            continue
        yield from ((part.uses[base], own) for base in statement.bases if base in part.uses)
        for member in statement.body:
            is_constructor = getattr(member, "name", "") == "__init__"
            yield from _uses(parts, part, member, own if is_constructor else (part.name, ""))
            if not is_constructor and "__init__" in map(name_in, nodes_in(member)):
                yield own, None


def _uses(
    parts: dict[str, Part], part: Part, code: ast.stmt, caller: Symbol
) -> Iterator[tuple[Symbol, Symbol | None]]:
    nodes = nodes_in(code)
    called: set[ast.AST] = {node.func for node in nodes if isinstance(node, ast.Call)}
    is_generator = any(isinstance(node, ast.Yield | ast.YieldFrom) for node in nodes)
    if is_generator:
        called.clear()
    called.difference_update(*(nodes_in(one) for one in nodes[1:] if isinstance(one, _DEFERRING)))
    late = dict(
        pair for one in nodes if isinstance(one, ast.ImportFrom) for pair in imports_of(one)
    )
    for node in nodes:
        if isinstance(node, ast.Name) and node.id in late:
            yield resolve(parts, late[node.id]), caller if node in called else None
        elif node in part.uses:
            yield part.uses[node], caller if node in called else None
        elif isinstance(node, ast.Attribute):  # perhaps of a module that a string has named
            homes = (name for name, other in parts.items() if node.attr in other.own)
            yield from (((home, node.attr), caller if node in called else None) for home in homes)
    if not isinstance(code, ast.FunctionDef):
        yield from ((resolve(parts, symbol), None) for symbol in late.values())
