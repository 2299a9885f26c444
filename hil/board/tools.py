"""Finds the programs of the `board` extra."""

import importlib.util
import shutil
import sys
from pathlib import Path

from sim.errors import RunError

HEAP = "384k"  # of a 64-bit MicroPython, whose blocks are twice the size of a board's
PICO_2_HEAP = "485k"  # so this is still less room than that board has


def _missing(name: str) -> RunError:
    return RunError(f"{name} is not installed; in a clone, run: pip install '.[board]'")


def micropython(heap: str = HEAP) -> list[str]:
    """The command that starts MicroPython, with a board's heap."""
    if sys.platform == "win32":
        raise RunError(
            "MicroPython's Windows port cannot wait on a pipe. Run Boresight under WSL for this; "
            "a real board works without it"
        )
    beside_python = str(Path(sys.executable).parent)
    program = shutil.which("micropython", path=beside_python) or shutil.which("micropython")
    if program is None and sys.platform == "darwin":  # the extra has it for Linux alone
        raise RunError("micropython is not installed; run: brew install micropython")
    if program is None:
        raise _missing("micropython")
    return [program, "-X", f"heapsize={heap}"]


def mpy_cross() -> list[str]:
    try:
        import mpy_cross as package
    except ImportError:
        raise _missing("mpy-cross") from None
    package.fix_perms()
    return [package.mpy_cross]  # its Python wrapper would take longer than the compiler


def mpremote() -> list[str]:
    if importlib.util.find_spec("mpremote") is None:
        raise _missing("mpremote")
    return [sys.executable, "-m", "mpremote"]
