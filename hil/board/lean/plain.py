"""From source to a tree without types or docstrings."""

import ast

from hil.board.lean.trees import blocks, parameters


def plain(source: str) -> ast.Module:
    """Only `Final` stays of the annotations, as the mark of a module's constant."""
    tree = ast.parse(source)
    tree.body = _untyped(tree.body, is_module=True)
    return tree


def _untyped(statements: list[ast.stmt], is_module: bool = False) -> list[ast.stmt]:
    kept: list[ast.stmt] = []
    for statement in statements:
        match statement:
            case ast.Expr(ast.Constant()) | ast.AnnAssign(value=None):
                continue
            case ast.If(ast.Name("TYPE_CHECKING"), _, otherwise):
                kept += _untyped(otherwise, is_module)
                continue
            case ast.AnnAssign(target, annotation, ast.expr() as value):
                if is_module and ast.unparse(annotation).startswith("Final"):
                    statement.annotation = ast.Constant(None)
                else:
                    statement = ast.copy_location(ast.Assign([target], value), statement)
            case ast.FunctionDef():
                statement.returns = None
                for parameter in parameters(statement):
                    parameter.annotation = None
            case ast.ClassDef(decorator_list=decorators):
                decorators[:] = [one for one in decorators if "mypyc" not in ast.unparse(one)]
        for block in blocks(statement):
            block[:] = _untyped(block)
        kept.append(statement)
    return kept
