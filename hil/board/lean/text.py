"""From a syntax tree back to text, for mpy-cross."""

import ast
from collections import Counter
from collections.abc import Iterable

from hil.board.lean.scopes import global_names
from hil.board.lean.trees import blocks, name_in, nodes_in, replace, statements_in

_FIRST_NAMES = 127  # beside that of the file
_LONG_NAME_BYTES = range(11, 256)  # a shorter string is kept as a name anyway


def text_of(module: ast.Module) -> tuple[str, dict[str, str]]:
    """Each statement is on the line where it began. With it come the strings that its stand-ins
    are to be replaced by, once it is compiled."""
    _clear_classes(module)
    for statement in statements_in(module):
        for body in blocks(statement)[: 1 + len(getattr(statement, "handlers", ()))]:
            body[:] = body or [ast.copy_location(ast.Pass(), statement)]
    nodes = nodes_in(module)
    replace(nodes, {node: _formatted(node) for node in nodes if isinstance(node, ast.JoinedStr)})
    stand_ins = _disguise(nodes := nodes_in(module))
    roll_call = _roll_call(nodes, stand_ins)
    _bare_tuples(module)
    text = ast.unparse(module)
    pairs = zip(statements_in(ast.parse(text)), statements_in(module), strict=True)
    places = {new.lineno: old.lineno for new, old in pairs}
    lines: list[str] = []
    last_place = -1
    for number, line in enumerate(text.split("\n"), 1):
        place = places.get(number, 0)
        if place == last_place and not line.endswith(":"):  # as are added imports
            lines[-1] += (" " if lines[-1].endswith(":") else "; ") + line.strip()
        elif line:
            lines += [""] * (place - 1 - len(lines)) + [line]
            last_place = place or -1
    if lines and not lines[0]:  # where the docstring was
        lines[0] = roll_call
    return "\n".join(lines) + "\n", stand_ins


def _roll_call(nodes: list[ast.AST], stand_ins: Iterable[str]) -> str:
    """Code that does nothing, but shows the compiler these names before any others.

    It refers in one byte to the first 128 that it meets, so the commonest come first.
    """
    variables = set(global_names(nodes[0]))
    named = (node for node in nodes if type(node) is not ast.Name or node in variables)
    counts = Counter(filter(None, map(name_in, named)))
    commonest = counts.most_common(_FIRST_NAMES) if len(counts) > _FIRST_NAMES / 2 else []
    names = [*(name for name, _ in commonest), *stand_ins]
    return " or ".join(["__name__", *names])


def _disguise(nodes: list[ast.AST]) -> dict[str, str]:
    """A long string is an object of its own, at twice the cost of a name, unless the compiler has
    met it as one. So a name of its length stands in for it, until it has been compiled."""
    stand_ins: dict[str, str] = {}
    changes: dict[ast.AST, ast.expr] = {}
    for node in nodes:
        match node:
            case ast.Constant(str(text)) if (size := len(text.encode())) in _LONG_NAME_BYTES:
                name = stand_ins.setdefault(text, f"Zq{len(stand_ins)}".ljust(size, "z"))
                changes[node] = ast.Constant(name)
    replace(nodes, changes)
    return {name: text for text, name in stand_ins.items()}


def _clear_classes(module: ast.Module) -> None:
    """Of `__module__` and `__qualname__`. Each moves up into the blank line above it."""
    for one in module.body:
        if isinstance(one, ast.ClassDef) and not one.decorator_list:
            one.body.insert(0, ast.copy_location(ast.parse("locals().clear()").body[0], one))
            one.lineno -= 1


def _bare_tuples(module: ast.Module) -> None:
    """`a, b = c, d` builds no tuple, unless it has the brackets that `ast.unparse` would add."""
    for statement in statements_in(module):
        match statement:
            case ast.Assign([ast.Tuple()], ast.Tuple() as value):
                statement.value = ast.Name(ast.unparse(value)[1:-1])


def _formatted(string: ast.JoinedStr) -> ast.expr:
    """As MicroPython reads an f-string. It cannot read all that `ast.unparse` makes of one."""
    values: list[ast.expr] = []

    def template(node: ast.expr) -> str:
        match node:
            case ast.Constant(str(text)):
                return text.replace("{", "{{").replace("}", "}}")
            case ast.JoinedStr(parts):
                return "".join(map(template, parts))
            case ast.FormattedValue(value, conversion, spec):
                values.append(_formatted(value) if isinstance(value, ast.JoinedStr) else value)
                how = f"!{chr(conversion)}" if conversion > 0 else ""
                return "{" + how + (f":{template(spec)}" if spec else "") + "}"
        return ""

    return ast.Call(ast.Attribute(ast.Constant(template(string)), "format"), values, [])
