"""A user's control law on its way to the satellites. It is checked here, and run only there."""

import ast
import hashlib
from dataclasses import dataclass
from pathlib import Path

from flight.compat import Message
from sim.errors import InputError
from sim.tables.model import Scenario
from sim.tables.vehicle import Vehicle
from sim.text import read_text

LIMIT_BYTES = 16 * 1024  # a board compiles it in its own heap


@dataclass(frozen=True)
class Law:
    file: str  # the name alone, for messages
    source: str
    line: int  # to blame for a result that is not three finite numbers

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source.encode()).hexdigest()[:16]

    def configuration(self, vehicle: Vehicle) -> Message:
        return {**vars(self), "settings": vehicle.flight.law or {}}


LawGiven = Law | str | Path | None


def read_law(given: LawGiven, scenario: Scenario) -> Law | None:
    """Raises `InputError` for a file that cannot be a law, or a scenario that cannot use one."""
    if given is None or isinstance(given, Law):
        return given
    if not isinstance(given, str | Path):
        raise InputError("law must be the path of a Python file that defines the class Law")
    if any(vehicle.flight.wheel_interface == "quaternion" for vehicle in scenario.vehicles):
        raise InputError('with wheel_interface = "quaternion" the wheel unit steers, not a law')
    path = Path(given)
    source = read_text(path, limit_bytes=2**20)
    if (size := len(source.encode())) > LIMIT_BYTES:
        raise InputError(f"{path}: has {size} bytes, and a law may have {LIMIT_BYTES}")
    try:
        compile(source, path.name, "exec", dont_inherit=True)
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid Python: {error.msg}") from None
    except (MemoryError, RecursionError):
        raise InputError(f"{path}: nested too deeply") from None
    name = path.name.encode(errors="replace")[-60:].decode(errors="ignore")
    return Law(name, source, _line_of_result(ast.parse(source), path))


def _line_of_result(module: ast.Module, path: Path) -> int:
    """That of `acceleration`'s only return, or else of the method or the class."""
    classes = [n for n in ast.walk(module) if isinstance(n, ast.ClassDef) and n.name == "Law"]
    if not classes:
        raise InputError(f"{path}: defines no class named Law")
    for method in classes[-1].body:
        if isinstance(method, ast.FunctionDef) and method.name == "acceleration":
            returns = [node for node in ast.walk(method) if isinstance(node, ast.Return)]
            return returns[0].lineno if len(returns) == 1 else method.lineno
    if not classes[-1].bases:
        wanted = "acceleration(self, wanted, attitude, rate)"
        raise InputError(f"{path}, line {classes[-1].lineno}: Law has no method {wanted}")
    return classes[-1].lineno
