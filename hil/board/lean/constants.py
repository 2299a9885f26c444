"""Puts each `Final` number or text where it is used, which spares its name and every look-up."""

import ast
from functools import cache

from hil.board.lean.scopes import global_names
from hil.board.lean.trees import name_in, nodes_in, replace


def inline_constants(modules: dict[str, ast.Module]) -> None:
    """The definitions stay. So does arithmetic on floats, even a sign: it makes an object."""

    @cache
    def constants_of(name: str) -> dict[str, ast.expr]:
        """By the dotted name that this module has for each."""
        found: dict[str, ast.expr] = {}
        for statement in modules[name].body if name in modules else ():
            match statement:
                case ast.ImportFrom(str(origin), aliases):
                    for alias in aliases:
                        found |= imported(origin, alias.name, alias.asname or alias.name)
                case ast.AnnAssign(ast.Name(target)):
                    _inline(statement, found)
                    found |= _literals(target, statement.value)
        return found

    def imported(origin: str, name: str, alias: str) -> dict[str, ast.expr]:
        if f"{origin}.{name}" in modules:
            return {f"{alias}.{key}": one for key, one in constants_of(f"{origin}.{name}").items()}
        theirs = constants_of(origin).items()
        return {alias + key[len(name) :]: one for key, one in theirs if _first(key) == name}

    known = {name: constants_of(name) for name in modules}
    for name, module in modules.items():
        if known[name]:
            _inline(module, known[name])


def _first(dotted: str) -> str:
    return dotted.partition(".")[0]


def _literals(name: str, value: ast.expr | None) -> dict[str, ast.expr]:
    match value:
        case ast.Constant():
            return {name: value}
        case ast.BinOp() | ast.UnaryOp() if all(map(_keeps_whole, ast.walk(value))):
            return {name: value}  # which the compiler works out
        case ast.Call(ast.Name("Packet"), [], fields):  # as `tables` writes one
            return {f"{name}.{field.arg}": field.value for field in fields}
    return {}


def _keeps_whole(node: ast.AST) -> bool:
    if isinstance(node, ast.Constant):
        return isinstance(node.value, int)
    is_arithmetic = isinstance(node, ast.BinOp | ast.UnaryOp | ast.operator | ast.unaryop)
    return is_arithmetic and not isinstance(node, ast.Div | ast.Pow)


def _inline(root: ast.AST, constants: dict[str, ast.expr]) -> None:
    nodes, globals_ = nodes_in(root), set(global_names(root))
    changes: dict[ast.AST, ast.expr] = {}
    for node in nodes:
        first, dotted = node, ""
        while type(first) is ast.Attribute:
            dotted = f".{first.attr}{dotted}"
            first = first.value
        is_read = type(first) is ast.Name and type(first.ctx) is ast.Load and first in globals_
        if is_read and name_in(first) + dotted in constants:
            changes[node] = constants[name_in(first) + dotted]
    replace(nodes, changes)
