"""The flight code as a board gets it: lean, and compiled to .mpy."""

import hashlib
import importlib.util
import json
import os
import subprocess
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import flight
from hil.board import tools
from hil.board.lean import Outside, lean
from hil.board.lean.program import Program
from hil.board.lean.tables import dictionary_source
from sim.errors import RunError

ROOT = Path(flight.__file__).parent.parent
MAIN_MARK = "# Starts Boresight."
# After a reset in mid-run the host's bytes still come, and a 0x03 among them would be Ctrl-C.
MAIN_TEXT = f"""{MAIN_MARK}
while True:
    try:
        import micropython

        micropython.kbd_intr(-1)
        break
    except KeyboardInterrupt:
        pass

from flight.board.rest import stop_wheels

stop_wheels()

from flight.board.boot import main

main(standalone={{}})
"""
PIPED = Path(__file__).with_name("firmware") / "piped.py"  # a local process's main.py
# Native code is several times the size of bytecode, and sits in RAM. These modules hold most of
# the instructions of a cycle; `python benchmarks/native_modules.py` weighs each one.
NATIVE_MODULES = frozenset(
    {
        "flight/wire/codec/portable.py",
        "flight/control/wheel.py",
        "flight/wire/deframer.py",
        "flight/maths/kalman.py",
        "flight/maths/quaternion.py",
        "flight/maths/vector.py",
        "flight/navigation/axis.py",
    }
)
# Every flight loads these by name, and all that they import as they load.
ALWAYS = (
    "flight.board.rest", "flight.board.boot", "flight.board.files", "flight.board.lines",
    "flight.board.program", "flight.executive.schedule",
)  # fmt: skip
WIRING = "flight.executive.topology"  # none of it runs in flight
# These keep all their public names, for a user's law to import.
LIBRARIES = ("flight.compat", "flight.constants", "flight.maths.quaternion", "flight.maths.vector")

_KEPT = Path(importlib.util.cache_from_source(__file__)).with_suffix(".json")
_HOST_ONLY = {"flight/wire/codec/unboxed.py"}


def flight_sources() -> list[str]:
    names = (file.relative_to(ROOT).as_posix() for file in ROOT.glob("flight/**/*.py"))
    return sorted(set(names) - _HOST_ONLY)


def module_of(source: str) -> str:
    return source.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def source_digest() -> str:
    """Tells whether a board runs the flight code that is installed here."""
    texts = (name + (ROOT / name).read_text(encoding="utf-8") for name in flight_sources())
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:12]


def lean_flight(native: frozenset[str] = NATIVE_MODULES) -> Program:
    """The same for every scenario and architecture."""
    makers = [Path(__file__), PIPED, *sorted(Path(__file__).with_name("lean").glob("*.py"))]
    told = repr((source_digest(), sorted(native), [file.read_bytes() for file in makers]))
    return _remembered(hashlib.sha256(told.encode()).hexdigest(), native)


@cache
def _remembered(digest: str, native: frozenset[str]) -> Program:
    """It takes seconds to make, so the last is kept where Python keeps its own bytecode."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        return Program(**json.loads(_KEPT.read_bytes())[digest])
    program = _made_lean(native)
    with suppress(OSError):
        _KEPT.parent.mkdir(exist_ok=True)
        draft = _KEPT.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps({digest: vars(program)}), "utf-8")
        draft.replace(_KEPT)
    return program


def _made_lean(native: frozenset[str]) -> Program:
    texts = {module_of(name): (ROOT / name).read_text("utf-8") for name in flight_sources()}
    texts["flight.wire.dictionary"] = dictionary_source()
    board = [name for name in texts if name.startswith("flight.board.")]
    return lean(
        texts,
        Outside(
            scripts=[MAIN_TEXT.format(True), PIPED.read_text("utf-8")],
            libraries=LIBRARIES,
            borders=[*board, "flight.control.law"],
            apart=list(map(module_of, native)),
            first=ALWAYS,
            starter=("flight.board.starting", "start_executive"),
            wiring=[WIRING],
            lasting=board,
        ),
    )


@cache
def compiled(program: Program, module: str, native_arch: str | None) -> bytes:
    options = [f"-march={native_arch}", "-X", "emit=native"] if native_arch else []
    with tempfile.TemporaryDirectory() as scratch:
        text, target = Path(scratch, "module.py"), Path(scratch, "module.mpy")
        text.write_text(program.texts[module], "utf-8")
        options += ["-s", program.title(module), "-o", str(target)]
        done = subprocess.run([*tools.mpy_cross(), *options, text], capture_output=True, text=True)
        if done.returncode:
            raise RunError(f"mpy-cross cannot compile {module}: {' '.join(done.stderr.split())}")
        return program.finish(module, target.read_bytes())


def source_line(title: str, line: int) -> tuple[str, int]:
    """The module and line that those of a board's traceback stand for."""
    return lean_flight().locate(title, line) if title.endswith("+") else (title, line)
