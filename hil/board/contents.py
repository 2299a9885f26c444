"""Which modules a bundle needs, and the order in which a board loads them.

The flight code imports what only some satellites have inside the functions that wire it up. So it
is started here with each configuration, and shows what it chooses. Any other import inside a
function is taken along, since a command or a change of leader may lead there.
"""

import builtins
import sys
from collections.abc import Iterable
from graphlib import TopologicalSorter
from importlib.machinery import SourceFileLoader
from types import FrameType, ModuleType
from typing import Any

from flight.compat import Message
from hil.board.code import ALWAYS, LIBRARIES, ROOT, WIRING, flight_sources, module_of
from hil.board.lean.program import Program

_A_LAW = {"law": {"source": "", "file": "", "settings": {}, "line": 0}}  # which a host may send


def load_order(program: Program) -> list[str]:
    """Of those that every flight needs, so that no import lies inside another."""
    needs: dict[str, list[str]] = {}
    waiting = list(ALWAYS)
    while waiting:
        if (name := waiting.pop()) not in needs:
            at_once = {module for line, module in program.imports[name] if not line}
            needs[name] = sorted(program.texts.keys() & at_once)
            waiting += needs[name]
    return list(TopologicalSorter(needs).static_order())


def needed(program: Program, configurations: Iterable[Message]) -> set[str]:
    """By the satellites that have these configurations."""
    start = _Start()
    for configuration in configurations:
        start.rehearse(_A_LAW | configuration)
    found: set[str] = set()
    holders = program.holders()
    waiting = [*ALWAYS, *LIBRARIES, *(holders.get(name, name) for name in start.chosen)]
    while waiting:
        if (name := waiting.pop()) in program.texts and name not in found:
            found.add(name)
            waiting.append(name.rpartition(".")[0])
            for line, module in program.imports[name]:
                function = program.locate(name, line) if line else ("", 0)
                if function[0] != WIRING and function not in start.wiring:
                    waiting.append(module)
    return found


class _Start:
    """Runs a copy of the flight source, since the one in use may be loaded or compiled already."""

    def __init__(self) -> None:
        self.chosen: set[str] = set()
        self.wiring: set[tuple[str, int]] = set()  # constructors and plain functions that ran
        self._files = {module_of(source): str(ROOT / source) for source in flight_sources()}
        self._loaded: dict[str, Any] = {}
        self._builtins = vars(builtins) | {"__import__": self._import}

    def rehearse(self, configuration: Message) -> None:
        executive = self._load("flight.executive.schedule").Executive
        ports = self._load("flight.wire.port").Ports(configuration)
        medium = self._load("flight.comms.store").Medium()
        profiler = sys.getprofile()
        sys.setprofile(self._notice)
        try:
            executive(configuration, ports, medium)
        finally:
            sys.setprofile(profiler if callable(profiler) else None)

    def _notice(self, frame: FrameType, event: str, _: object) -> None:
        code = frame.f_code
        if event == "call" and code.co_name in ("__init__", code.co_qualname):
            self.wiring.add((frame.f_globals["__name__"], code.co_firstlineno))

    def _import(self, name: str, *arguments: Any) -> Any:
        if name not in self._files:
            return __import__(name, *arguments)
        within = [f"{name}.{part}" for part in arguments[2] or ()]
        names = [name, *(one for one in within if one in self._files)]
        if sys._getframe(1).f_code.co_name != "<module>":
            self.chosen.update(names)
        module, *_ = map(self._load, names)
        return module if arguments[2] else self._load("flight")

    def _load(self, name: str) -> Any:
        if name not in self._loaded:
            package, _, last = name.rpartition(".")
            module = self._loaded[name] = ModuleType(name)
            vars(module).update(__builtins__=self._builtins, __file__=self._files[name])
            exec(SourceFileLoader(name, self._files[name]).get_code(name) or "", vars(module))
            if package:
                setattr(self._load(package), last, module)
        return self._loaded[name]
