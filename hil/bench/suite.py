"""The whole benchmark: one recording, replayed on every runtime that is here."""

import platform
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from hil.bench import runtimes
from hil.bench.cpython import Samples
from hil.bench.figures import WARM_UP_CYCLES, figures
from hil.bench.recording import Recording, record
from hil.board.connection import Connection, open_link
from hil.satellite import check_sat
from sim.errors import RunError
from sim.scenario import Scenario

FORMAT_VERSION = 1
_LOCAL: dict[str, Callable[[Recording], Samples]] = {
    "cpython-compiled": runtimes.on_compiled_cpython,
    "cpython-plain": runtimes.on_plain_cpython,
    "micropython-bytecode": runtimes.on_micropython,
    "micropython-native": runtimes.on_native_micropython,
}


def measure(scenario: Scenario, sat: int, port: str | None = None) -> dict[str, Any]:
    check_sat(scenario, sat)
    measured, skipped = {}, {}
    with ExitStack() as resources:
        board = description = None
        if port is not None:
            board = Connection(resources.enter_context(open_link(port, scenario)))
            description = board.hello()
        recording = record(scenario, sat)
        for name, replay in _LOCAL.items():
            try:
                measured[name] = figures(replay(recording))
            except RunError as error:
                skipped[name] = str(error)
        if board is not None:
            measured["board"] = figures(runtimes.on_board(recording, board))
    return {
        "format_version": FORMAT_VERSION,
        "name": scenario.name,
        "sat": sat,
        "mode": recording.mode,
        "cycles": len(recording.cycles) - WARM_UP_CYCLES,
        "host": f"{platform.platform()}, Python {platform.python_version()}",
        "board": description,
        "runtimes": measured,
        "skipped": skipped,
    }
