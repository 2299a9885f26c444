"""Runs Python source with every float operation and literal rounded to 32 bits."""

import ast
import builtins
from copy import copy
from typing import Any

from hil.float32.arithmetic import FUNCTIONS, MODULES, OPERATIONS, Compared, single

PACKAGE = "flight32"  # what `flight` is called in rewritten code


def execute(source: str | bytes, filename: str, namespace: dict[str, Any]) -> None:
    namespace["__builtins__"] = _BUILTINS
    exec(_compile(source, filename, "exec"), namespace)


def _compile(source: str | bytes, filename: str, mode: str) -> Any:
    tree = ast.fix_missing_locations(_Rewriter().visit(ast.parse(source, filename)))
    return compile(tree, filename, mode)


def _import(name: str, *arguments: Any) -> Any:
    top, dot, rest = name.partition(".")
    if top == "flight":
        name = PACKAGE + dot + rest
    return MODULES.get(name) or __import__(name, *arguments)


# No source can spell these names, so none can shadow them.
_HELPERS = {**OPERATIONS, **FUNCTIONS, "Compared": Compared}
_BUILTINS = {
    **vars(builtins),
    **{f"<{name}>": helper for name, helper in _HELPERS.items()},
    "__import__": _import,
    "compile": _compile,  # for a user's law
}


def _call(helper: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(f"<{helper}>", ast.Load()), list(arguments), [])


class _Rewriter(ast.NodeTransformer):
    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if isinstance(node.value, float):
            node.value = single(node.value)
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        name = type(node.op).__name__
        if name not in OPERATIONS:
            return node
        return ast.copy_location(_call(name, node.left, node.right), node)

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        self.generic_visit(node)
        name, target = type(node.op).__name__ + "=", node.target
        if name not in OPERATIONS:
            return [node]
        # The target is read and then written, but its parts must be evaluated only once.
        steps: list[ast.stmt] = []
        for field, part in ast.iter_fields(target):
            if isinstance(part, ast.expr):
                steps.append(ast.Assign([ast.Name(f"<{field}>", ast.Store())], part))
                setattr(target, field, ast.Name(f"<{field}>", ast.Load()))
        read = copy(target)
        read.ctx = ast.Load()
        steps.append(ast.Assign([target], _call(name, read, node.value)))
        return [ast.copy_location(step, node) for step in steps]

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        if not any(isinstance(op, ast.Is | ast.IsNot | ast.In | ast.NotIn) for op in node.ops):
            node.left = _call("Compared", node.left)
            node.comparators = [_call("Compared", operand) for operand in node.comparators]
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.func, ast.Name) and node.func.id in FUNCTIONS:
            node.func.id = f"<{node.func.id}>"
        return node
