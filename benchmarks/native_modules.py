"""Weighs MicroPython's native emitter module by module: the time it saves, and the RAM it takes.

Times are from this machine's MicroPython, and sizes are for a Pico 2. NATIVE_MODULES in
hil/board/bundle.py should hold the modules at the top of the table.
"""

import shutil
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np

from flight.link.auth import KEY_SIZE
from flight.link.port import Ports
from hil.bench.figures import WARM_UP_CYCLES
from hil.bench.recording import deliver, record
from hil.board.bundle import NATIVE_MODULES, build_bundle, flight_sources
from hil.board.process import Process
from hil.board.remote import RemoteComputer
from sim.scenario import load_scenario

SCENARIO = load_scenario("ellipse-9", duration_s=120)


def cycle_us(recording, bundles):
    """The bundles take turns cycle by cycle, so that they all meet the same disturbances."""
    times = np.zeros((len(recording.cycles), len(bundles)))
    with ExitStack() as processes:
        computers = []
        for folder in bundles:
            connection = processes.enter_context(closing(Process(folder))).connect()
            ports = Ports()
            computers.append((RemoteComputer(connection, recording.configuration, ports), ports))
            computers[-1][0].start()
        for row, (tick_ms, inputs) in zip(times, recording.cycles, strict=True):
            for column, (computer, ports) in enumerate(computers):
                deliver(ports, inputs)
                computer.cycle(tick_ms)
                row[column] = computer.cycle_us
    seconds = times[WARM_UP_CYCLES:-1].reshape(-1, 4, len(bundles))
    return np.percentile(seconds, 20, axis=0).mean(axis=0)


def main():
    recording = record(SCENARIO, 1)
    sources = [name for name in flight_sources() if not name.startswith("flight/board/")]
    choices = {name: [name] for name in sources if not name.endswith("__init__.py")}
    choices |= {"(the chosen modules)": sorted(NATIVE_MODULES), "(all)": sources}
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        for arch in ("bytecode", "x64", "armv7emsp"):
            everything = frozenset(sources)
            build_bundle(root / arch, SCENARIO, bytes(KEY_SIZE), arch=arch, native=everything)
        rows = []
        for label, names in choices.items():
            modules = [Path(name).with_suffix(".mpy") for name in names]
            shutil.copytree(root / "bytecode", root / "mixed", dirs_exist_ok=True)
            for module in modules:
                shutil.copy(root / "x64" / module, root / "mixed" / module)
            plain, mixed = cycle_us(recording, [root / "bytecode", root / "mixed"])
            extra_kb = sum(
                (root / "armv7emsp" / m).stat().st_size - (root / "bytecode" / m).stat().st_size
                for m in modules
            )
            rows.append((100 * (1 - mixed / plain), extra_kb / 1000, label))
    print(f"{'module':<40} {'saved %':>8} {'extra kB':>9} {'% per kB':>9}")
    for saved, extra_kb, label in sorted(rows, key=lambda row: -row[0] / row[1]):
        mark = "*" if label in NATIVE_MODULES else ""
        print(f"{label + mark:<40} {saved:8.1f} {extra_kb:9.1f} {saved / extra_kb:9.2f}")


if __name__ == "__main__":
    main()
