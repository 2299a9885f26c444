"""Ways through a syntax tree."""

import ast
import re
from collections.abc import Iterator, Mapping

# The field that holds a name, in each kind of node that has one.
_FIELDS: dict[type, str] = {
    ast.Name: "id",
    ast.Attribute: "attr",
    ast.arg: "arg",
    ast.FunctionDef: "name",
    ast.ClassDef: "name",
}


def name_in(node: ast.AST) -> str:
    return getattr(node, _FIELDS[type(node)]) if type(node) in _FIELDS else ""


def rename(nodes: list[ast.AST], short: dict[str, str]) -> None:
    for node in nodes:
        if (name := name_in(node)) in short:
            setattr(node, _FIELDS[type(node)], short[name])


def children(node: ast.AST) -> list[ast.AST]:
    """But for operators and the like, which hold nothing."""
    found: list[ast.AST] = []
    for value in vars(node).values():
        if type(value) is list:
            found += [one for one in value if isinstance(one, ast.AST)]
        elif isinstance(value, ast.AST) and value._fields:
            found.append(value)
    return found


def nodes_in(root: ast.AST) -> list[ast.AST]:
    """As `ast.walk`, but faster."""
    nodes = [root]
    for node in nodes:
        nodes += children(node)
    return nodes


def replace(nodes: list[ast.AST], changes: Mapping[ast.AST, ast.expr]) -> None:
    """Among the children of these nodes."""
    for node in nodes if changes else ():
        for field, value in vars(node).items():
            if type(value) is list:
                value[:] = [changes.get(one, one) for one in value]
            elif isinstance(value, ast.expr) and value in changes:
                setattr(node, field, changes[value])


def parameters(function: ast.FunctionDef | ast.Lambda) -> list[ast.arg]:
    return [node for node in ast.iter_child_nodes(function.args) if isinstance(node, ast.arg)]


def blocks(statement: ast.AST) -> list[list[ast.stmt]]:
    """In the order of the text."""
    handlers = [handler.body for handler in getattr(statement, "handlers", ())]
    body, *rest = (getattr(statement, field, None) for field in ("body", "orelse", "finalbody"))
    return [block for block in (body, *handlers, *rest) if block is not None]


def statements_in(parent: ast.AST) -> Iterator[ast.stmt]:
    for block in blocks(parent):
        for statement in block:
            yield statement
            yield from statements_in(statement)


def words_in(nodes: list[ast.AST]) -> set[str]:
    """The names that their strings might stand for, in `getattr` or in code that is compiled."""
    texts = {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)}
    if any(isinstance(node, ast.Name) and node.id in ("exec", "eval") for node in nodes):
        return set(re.findall(r"\w+", " ".join(texts)))
    return set(filter(str.isidentifier, texts))
