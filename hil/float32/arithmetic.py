"""Python's arithmetic as a board does it. The rewritten flight code calls these.

A 64-bit sum, difference, product, quotient or square root of 32-bit operands, once rounded, is
exactly the 32-bit result. Other functions are correctly rounded here; a board's may be a bit worse.
"""

import functools
import math
import operator
import struct
from array import array
from collections.abc import Callable, Iterable
from types import SimpleNamespace
from typing import Any

Operation = Callable[[Any, Any], Any]

_cell = array("f", [0.0])


def single(number: float) -> float:
    """The nearest 32-bit float; infinity beyond its range."""
    _cell[0] = number
    return _cell[0]


def narrowed(value: Any) -> Any:
    """Rounds a float, or those in a tuple. Leaves anything else alone."""
    if type(value) is tuple:
        return tuple(map(narrowed, value))
    return single(value) if type(value) is float else value


def _rounding(operation: Operation, always_float: bool = False) -> Operation:
    def apply(a: Any, b: Any) -> Any:
        if type(a) is float:
            if isinstance(b, int):
                b = single(b)
        elif isinstance(a, int) and (always_float or type(b) is float):
            a, b = single(a), single(b)
        result = operation(a, b)
        return single(result) if type(result) is float else result

    return apply


_NODES = ("Add", "Sub", "Mult", "Div", "FloorDiv", "Mod", "Pow")
_OPERATORS = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow")
# By the name of the syntax tree's node. Those for `+=` and the like end in "=".
OPERATIONS = {
    node + suffix: _rounding(getattr(operator, prefix + name), always_float=node == "Div")
    for node, name in zip(_NODES, _OPERATORS, strict=True)
    for prefix, suffix in (("", ""), ("i", "="))
}


def _comparing(operation: Operation) -> Operation:
    compare = _rounding(operation)
    return lambda left, right: compare(left.value, right.value)


class Compared:
    """An operand of a comparison. As an object, it leaves chains such as a < b < c to Python."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    __lt__, __le__ = _comparing(operator.lt), _comparing(operator.le)
    __gt__, __ge__ = _comparing(operator.gt), _comparing(operator.ge)
    __eq__, __ne__ = _comparing(operator.eq), _comparing(operator.ne)


def _of_floats(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *numbers: narrowed(function(*map(single, numbers)))


def _giving_floats(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: narrowed(function(*arguments))


def _sum(values: Iterable[Any], start: Any = 0) -> Any:
    return functools.reduce(OPERATIONS["Add"], values, start)


# Stand-ins for built-in functions and modules, by name.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "float": _giving_floats(float),
    "round": _giving_floats(round),
    "divmod": _giving_floats(_rounding(divmod)),
    "pow": OPERATIONS["Pow"],
    "sum": _sum,
}
MODULES = {
    "math": SimpleNamespace(
        **{
            name: _of_floats(member) if callable(member) else narrowed(member)
            for name, member in vars(math).items()
            if not name.startswith("_")
        }
    ),
    "struct": SimpleNamespace(
        calcsize=struct.calcsize,
        pack=struct.pack,
        pack_into=struct.pack_into,
        unpack=_giving_floats(struct.unpack),
        unpack_from=_giving_floats(struct.unpack_from),
    ),
}
