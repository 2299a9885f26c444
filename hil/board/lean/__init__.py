"""The flight source, without what a board would keep in its heap and never read.

MicroPython holds every name, constant and function of a module for good. Nothing here changes what
the code does, and each statement can still be traced to its line in the source.
"""

from collections.abc import Collection
from dataclasses import dataclass

from hil.board.lean.constants import inline_constants
from hil.board.lean.link import link
from hil.board.lean.names import shorten_names
from hil.board.lean.plain import plain
from hil.board.lean.program import Program
from hil.board.lean.starting import spent_by_starting
from hil.board.lean.symbols import Symbol, read_parts
from hil.board.lean.unused import drop_unused


@dataclass(frozen=True)
class Outside:
    """What a program's source does not tell of how it is used. But for two, these are modules."""

    scripts: Collection[str]  # texts that run beside it as they are
    first: Collection[str]  # always loaded, by name and before any others
    libraries: Collection[str] = ()  # unknown code may import any of their public names
    borders: Collection[str] = ()  # only these handle objects from outside the standard library
    apart: Collection[str] = ()  # each must have a file to itself
    starter: Symbol = ("", "")  # the function that builds a flight's objects
    wiring: Collection[str] = ()  # these run only within that
    lasting: Collection[str] = ()  # these outlive a flight


def lean(sources: dict[str, str], outside: Outside) -> Program:
    """`sources` are the texts of a whole program, by module."""
    modules = {name: plain(text) for name, text in sources.items()}
    scripts = [plain(text) for text in outside.scripts]
    inline_constants(modules)
    drop_unused(modules, outside.libraries, scripts)
    shorten_names(modules, outside.libraries, outside.borders, scripts)
    parts = read_parts(modules)
    lasting = [*outside.libraries, *outside.lasting]
    spent = spent_by_starting(parts, outside.starter, outside.wiring, lasting, scripts)
    return link(parts, {*outside.libraries, *outside.apart}, outside.first, spent)
