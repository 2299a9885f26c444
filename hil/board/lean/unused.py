"""Drops the definitions and imports that nothing on a board can reach.

It goes by names alone, so it errs towards keeping: any `x.send` keeps every `send`, and so does
that word in a string. It takes it that defining a name in a module has no other effect.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import TypeGuard

from hil.board.lean.scopes import defined
from hil.board.lean.trees import nodes_in

_Key = tuple[str, str]  # a module and a name in it; or "" and an attribute of anything


def drop_unused(
    modules: dict[str, ast.Module], libraries: Collection[str], scripts: list[ast.Module]
) -> None:
    waiting: dict[_Key, list[tuple[str, ast.AST]]] = defaultdict(list)
    reached: list[tuple[str, ast.AST]] = [("__main__", script) for script in scripts]
    for name, module in modules.items():
        module.body = [one for statement in module.body for one in _singly(statement)]
        for statement in module.body:
            names = defined(statement)
            if not names or (name in libraries and not names[0].startswith("_")):
                reached.append((name, statement))
            for one in names:
                waiting[name, one].append((name, statement))
                if not isinstance(statement, ast.Import | ast.ImportFrom):
                    waiting["", one].append((name, statement))

    kept: set[ast.AST] = set()
    wanted: set[_Key] = set()
    for name, node in reached:
        if node in kept:
            continue
        kept.add(node)
        parts = [node]
        if isinstance(node, ast.ClassDef):
            parts = [*node.bases, *node.decorator_list]
            for member in node.body:
                if _is_abstract(member):
                    continue
                if _is_optional(member) and ("", member.name) not in wanted:
                    waiting["", member.name].append((name, member))
                    waiting[name, member.name].append((name, member))
                else:
                    reached.append((name, member))
        for key in {key for part in parts for key in _mentioned(name, part)} - wanted:
            wanted.add(key)
            reached += waiting.pop(key, ())

    for module in modules.values():
        module.body = [statement for statement in module.body if statement in kept]
        for statement in module.body:
            if isinstance(statement, ast.ClassDef):
                statement.body = [member for member in statement.body if member in kept]


def _is_abstract(member: ast.stmt) -> bool:
    match member:
        case ast.FunctionDef(body=[ast.Raise(ast.Name("NotImplementedError"))]):
            return True
    return False


def _is_optional(member: ast.stmt) -> TypeGuard[ast.FunctionDef]:
    return isinstance(member, ast.FunctionDef) and not member.name.startswith("__")


def _singly(statement: ast.stmt) -> list[ast.stmt]:
    """An import for each name."""
    if not isinstance(statement, ast.ImportFrom):
        return [statement]
    imports = (ast.ImportFrom(statement.module, [alias], 0) for alias in statement.names)
    return [ast.copy_location(one, statement) for one in imports]


def _mentioned(module: str, part: ast.AST) -> Iterator[_Key]:
    for node in nodes_in(part):
        if isinstance(node, ast.Name):
            yield module, node.id
        elif isinstance(node, ast.Attribute):
            yield "", node.attr
        elif isinstance(node, ast.ImportFrom):
            yield from ((node.module or "", alias.name) for alias in node.names)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield from (("", word) for word in re.findall(r"\w+", node.value))
