"""What each use of a global stands for, across modules."""

import ast
from collections.abc import Iterable, Iterator

from hil.board.lean.scopes import defined, global_names
from hil.board.lean.trees import blocks, name_in, nodes_in, statements_in

Symbol = tuple[str, str]  # a module, and a name that it defines or "" for the module itself


class Part:
    """One module of the source, with the symbol that each use of a global stands for."""

    def __init__(self, name: str, tree: ast.Module) -> None:
        self.name = name
        self.nodes = nodes_in(tree)
        self.names = {name_in(one) for one in self.nodes if not isinstance(one, ast.Attribute)}
        self.globals = global_names(tree)
        self.length = max((statement.lineno for statement in statements_in(tree)), default=0)
        self.body = [one for one in tree.body if not isinstance(one, ast.Import | ast.ImportFrom)]
        self.own = [name for statement in self.body for name in defined(statement)]
        self.imported = dict(pair for statement in tree.body for pair in imports_of(statement))
        self.uses: dict[ast.AST, Symbol] = {}
        self.needs: list[str] = []  # the modules that those are in

    def inner_blocks(self) -> list[list[ast.stmt]]:
        parents = (one for statement in self.body for one in (statement, *statements_in(statement)))
        return [block for parent in parents for block in blocks(parent)]


def imports_of(statement: ast.stmt) -> Iterator[tuple[str, Symbol]]:
    if isinstance(statement, ast.Import):
        for name, alias in zip(defined(statement), statement.names, strict=True):
            yield name, (alias.name, "")
    elif isinstance(statement, ast.ImportFrom):
        for name, alias in zip(defined(statement), statement.names, strict=True):
            yield name, (statement.module or "", alias.name)


def read_parts(modules: dict[str, ast.Module]) -> dict[str, Part]:
    parts = {name: Part(name, tree) for name, tree in modules.items()}
    for name, part in parts.items():
        _find_uses(parts, part)
        part.needs = sorted({home for home, _ in part.uses.values()} & parts.keys() - {name})
    return parts


def reach(parts: dict[str, Part], starts: Iterable[str]) -> set[str]:
    """These modules, and all that they load."""
    found = list(starts)
    for name in found:
        found += set(parts[name].needs).difference(found)
    return set(found)


def resolve(parts: dict[str, Part], symbol: Symbol) -> Symbol:
    home, name = symbol
    if f"{home}.{name}" in parts:
        return f"{home}.{name}", ""
    if home in parts and name in parts[home].imported:
        return resolve(parts, parts[home].imported[name])
    return symbol


def _find_uses(parts: dict[str, Part], part: Part) -> None:
    for node in part.globals:
        if node.id in part.own or node.id in part.imported:
            part.uses[node] = resolve(parts, (part.name, node.id))
    for one in part.nodes:
        if isinstance(one, ast.Attribute) and one.value in part.uses:
            home, name = part.uses[one.value]
            if home in parts and not name and isinstance(one.ctx, ast.Load):
                del part.uses[one.value]
                part.uses[one] = resolve(parts, (home, one.attr))
