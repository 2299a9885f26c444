"""Starts a flight, and in a tight heap lets go of the code that only starts one.

In a bundle, each module that holds or imports such code has a function `let_go`, which puts
None for it and for itself. Those modules are loaded afresh for the next flight.
"""

import gc
import sys

from flight.board.system import heap_free, heap_used
from flight.comms.store import Medium
from flight.compat import TYPE_CHECKING, Any, Message
from flight.wire.port import Ports

if TYPE_CHECKING:
    from flight.executive.schedule import Executive


def start_executive(configuration: Message, ports: Ports, medium: Medium) -> "Executive":
    if any(module.let_go is None for module in _thinnable()):
        _unload()
    from flight.executive.schedule import Executive

    executive = Executive(configuration, ports, medium)
    gc.collect()
    if heap_free() < heap_used():  # otherwise the next start is the quicker for keeping it
        for module in _thinnable():
            module.let_go()
    return executive


def _thinnable() -> list[Any]:
    return [module for module in sys.modules.values() if hasattr(module, "let_go")]


def _unload() -> None:
    for name in [module.__name__ for module in _thinnable()]:
        package, _, last = name.rpartition(".")
        del sys.modules[name]
        delattr(sys.modules[package], last)
    gc.collect()
