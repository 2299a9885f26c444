"""A module's global names: what defines them, and where they are used."""

import ast
from collections.abc import Iterable

from hil.board.lean.trees import children, parameters

_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def defined(statement: ast.stmt) -> list[str]:
    """By a definition, an import, or an assignment to one name."""
    match statement:
        case ast.FunctionDef(name) | ast.ClassDef(name):
            return [name]
        case ast.AnnAssign(ast.Name(name)) | ast.Assign([ast.Name(name)]):
            return [name]
        case ast.Import(aliases) | ast.ImportFrom(_, aliases):
            return [alias.asname or alias.name.partition(".")[0] for alias in aliases]
    return []


def global_names(root: ast.AST) -> list[ast.Name]:
    """Each node that stands for a global, and not for a local of the same name."""
    found: list[ast.Name] = []

    def search(nodes: Iterable[ast.AST], hidden: set[str], by_class: set[str]) -> None:
        waiting = list(nodes)
        for node in waiting:
            if type(node) is ast.Name:
                if node.id not in hidden and node.id not in by_class:
                    found.append(node)
            elif type(node) is ast.FunctionDef or type(node) is ast.Lambda:
                body = node.body if isinstance(node.body, list) else [node.body]
                waiting += [node.args, *getattr(node, "decorator_list", ())]
                search(body, hidden | _bound(body) | {one.arg for one in parameters(node)}, set())
            elif type(node) is ast.ClassDef:
                waiting += [*node.bases, *node.decorator_list]
                search(node.body, hidden, _bound(node.body))
            elif isinstance(node, _COMPREHENSIONS):
                first = node.generators[0]
                waiting.append(first.iter)
                inner = [*(one for one in children(node) if one is not first), *first.ifs]
                search(inner, hidden | _bound(one.target for one in node.generators), set())
            else:
                waiting += children(node)

    search([root], set(), set())
    return found


def _bound(nodes: Iterable[ast.AST]) -> set[str]:
    """In their own scope."""
    names: set[str] = set()
    shared: set[str] = set()
    waiting = list(nodes)
    for node in waiting:
        if type(node) is ast.Name:
            if type(node.ctx) is not ast.Load:
                names.add(node.id)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Import | ast.ImportFrom):
            names.update(defined(node))
        elif type(node) is ast.Global:
            shared.update(node.names)
        elif type(node) is ast.comprehension:
            waiting += node.ifs
        elif type(node) is not ast.Lambda:
            if type(node) is ast.ExceptHandler and node.name:
                names.add(node.name)
            waiting += children(node)
    return names - shared
