"""Gives parameters, methods and attributes a few short names to share.

MicroPython keeps each different name once, in tables that double as they fill.
"""

import ast
import importlib
import itertools
import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from hil.board.lean.scopes import defined
from hil.board.lean.trees import name_in, nodes_in, parameters, rename, statements_in, words_in


def shorten_names(
    modules: dict[str, ast.Module],
    libraries: Collection[str],
    borders: Collection[str],
    scripts: list[ast.Module],
) -> None:
    nodes = {name: nodes_in(module) for name, module in modules.items()}
    outside = [node for script in scripts for node in nodes_in(script)]
    everything = [*itertools.chain(*nodes.values()), *outside]
    spelt_out = set(_spelt_out(everything))
    fixed = spelt_out | set(_of_python(everything)) | set(map(name_in, outside))
    fixed.update(name for one in modules.values() for each in one.body for name in defined(each))
    fixed.update(*(name.split(".") for name in modules), *map(words_in, nodes.values()))
    for name in {*libraries, *borders}:
        fixed.update(one for one in map(name_in, nodes[name]) if not one.startswith("_"))
    for name in modules.keys() - libraries:
        _shorten_parameters(nodes[name], spelt_out)
    _shorten_members(modules, nodes, fixed)


def _spelt_out(nodes: list[ast.AST]) -> Iterator[str]:
    """Keywords of calls, and names that are bound in ways which are left alone."""
    for node in nodes:
        if isinstance(node, ast.keyword):
            yield node.arg or ""
        elif isinstance(node, ast.Global | ast.Nonlocal):
            yield from node.names
        elif isinstance(node, ast.ExceptHandler):
            yield node.name or ""
        elif isinstance(node, ast.alias) and node.asname:
            yield from (node.name, node.asname)


def _of_python(nodes: list[ast.AST]) -> Iterator[str]:
    """Those of the built-ins, of the standard modules in use, and of the classes in both."""
    used = {"builtins", "types", "_hashlib"}
    for node in nodes:
        if isinstance(node, ast.Import):
            used.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            used.add(node.module or "")
    for module in used & sys.stdlib_module_names:
        yield module
        for name, value in vars(importlib.import_module(module)).items():
            yield name
            yield from dir(value) if isinstance(value, type) else ()


def _shorten_parameters(nodes: list[ast.AST], fixed: set[str]) -> None:
    """Other local names are not kept at all. `nodes` has outer functions before inner ones."""
    for function in nodes:
        if isinstance(function, ast.FunctionDef | ast.Lambda):
            body = function.body if isinstance(function.body, list) else [function.body]
            inside = [*parameters(function), *(node for one in body for node in nodes_in(one))]
            variables: list[ast.AST] = [n for n in inside if isinstance(n, ast.Name | ast.arg)]
            inner = {name_in(n) for n in inside if isinstance(n, ast.FunctionDef | ast.ClassDef)}
            free = _free("_p", inner | set(map(name_in, variables)))
            names = [one.arg for one in parameters(function) if one.arg not in fixed]
            rename(variables, {name: next(free) for name in names if name not in inner})


def _free(prefix: str, taken: Collection[str]) -> Iterator[str]:
    return (name for number in itertools.count() if (name := f"{prefix}{number}") not in taken)


def _shorten_members(
    modules: dict[str, ast.Module], nodes: dict[str, list[ast.AST]], fixed: set[str]
) -> None:
    """A name gets one short form everywhere. Two share one only if no module binds both, with
    the modules that it inherits from."""
    ours = Counter(name for module in modules.values() for name in _methods(module))
    bound: dict[str, set[str]] = {}
    for name, its_nodes in nodes.items():
        stored = [node for node in its_nodes if isinstance(node, ast.Attribute) and _is_set(node)]
        ours.update(node.attr for node in stored)
        fixed |= {node.attr for node in stored if name_in(node.value) not in ("self", "_p0")}
        bound[name] = {name_in(n) for n in its_nodes if type(n) is not ast.Attribute or _is_set(n)}
    rivals: dict[str, set[str]] = defaultdict(set)
    for family in _families(modules):
        names = set().union(*(bound[member] for member in family))
        for name in names:
            rivals[name] |= names
    short: dict[str, str] = {}
    for name in sorted(ours.keys() - fixed, key=lambda name: (-ours[name], name)):
        if not name.startswith("__"):
            short[name] = next(_free("_", {short.get(rival, rival) for rival in rivals[name]}))
    for its_nodes in nodes.values():
        rename(its_nodes, short)


def _is_set(node: ast.AST) -> bool:
    return isinstance(getattr(node, "ctx", None), ast.Store)


def _methods(module: ast.Module) -> Iterator[str]:
    for statement in module.body:
        if isinstance(statement, ast.ClassDef):
            yield from (name for member in statement.body for name in defined(member))


def _families(modules: dict[str, ast.Module]) -> Iterator[set[str]]:
    """Each module, with those whose classes its own inherit from."""
    homes: dict[str, set[str]] = defaultdict(set)
    bases: dict[str, set[str]] = defaultdict(set)
    for name, module in modules.items():
        for statement in statements_in(module):
            if isinstance(statement, ast.ClassDef):
                homes[statement.name].add(name)
                bases[name].update(map(name_in, statement.bases))
            elif isinstance(statement, ast.ImportFrom):
                for alias in statement.names:
                    homes[alias.asname or ""].add(statement.module or "")
    for name in modules:
        members = [name]
        for member in members:
            members += {home for base in bases[member] for home in homes[base]} - set(members)
        yield set(members) & modules.keys()
