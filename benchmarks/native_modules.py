"""Weighs MicroPython's native emitter module by module: the time it saves, and the RAM it takes.

Times are from this machine's MicroPython, and sizes are for a Pico 2. NATIVE_MODULES in
hil/board/bundle.py should hold the modules at the top of the table.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

from flight.link.auth import KEY_SIZE
from hil.bench.recording import record
from hil.board import tools
from hil.board.bundle import NATIVE_MODULES, build_bundle, flight_sources
from sim.scenario import load_scenario

SCENARIO = load_scenario("ellipse-9", duration_s=10)


# The least time of each cycle over several replays, which no other process can have added to.
REPLAY = """
import gc, time
from flight.commanding.store import Medium
from flight.executive import Executive
from flight.link.port import Ports
configuration, cycles = eval(open("../recording.txt").read())
least = [10**9] * len(cycles)
for _ in range(12):
    ports = Ports()
    executive = Executive(configuration, ports, Medium())
    for index, (tick_ms, inputs) in enumerate(cycles):
        for port, data in zip(ports.all, inputs):
            port.collect()
            port.deliver(data)
        gc.collect()
        started = time.ticks_us()
        executive.cycle(tick_ms)
        least[index] = min(least[index], time.ticks_us() - started)
print(sum(least[20:]))
"""


def replay_us(bundle):
    command = [*tools.micropython(), "-c", REPLAY]
    return int(subprocess.run(command, cwd=bundle, capture_output=True, check=True).stdout)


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
        (root / "recording.txt").write_text(repr((recording.configuration, recording.cycles)))
        plain = min(replay_us(root / "bytecode") for _ in range(5))
        rows = []
        for label, names in choices.items():
            modules = [Path(name).with_suffix(".mpy") for name in names]
            shutil.copytree(root / "bytecode", root / "mixed", dirs_exist_ok=True)
            for module in modules:
                shutil.copy(root / "x64" / module, root / "mixed" / module)
            mixed = min(replay_us(root / "mixed") for _ in range(2))
            extra_kb = sum(
                (root / "armv7emsp" / m).stat().st_size - (root / "bytecode" / m).stat().st_size
                for m in modules
            )
            rows.append((100 * (1 - mixed / plain), extra_kb / 1000, label))
    print(f"{'module':<40} {'saved %':>8} {'extra kB':>9} {'% per kB':>9}")
    for saved, extra_kb, label in sorted(rows, reverse=True):
        mark = "*" if label in NATIVE_MODULES else ""
        print(f"{label + mark:<40} {saved:8.1f} {extra_kb:9.1f} {saved / extra_kb:9.2f}")


if __name__ == "__main__":
    main()
