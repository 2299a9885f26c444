"""Weighs MicroPython's native emitter module by module: the work it speeds up, and its RAM.

The emitter saves the dispatch of each instruction, so a module's share of the instructions in a
tracking cycle is its share of the gain. They are counted under CPython, which gives the same
answer on a busy machine. Sizes are for a Pico 2. NATIVE_MODULES in hil/board/code.py should
hold the top of the table; `boresight bench` measures what that gains.
"""

import pickle
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from hil.bench.cpython import find_only_sources

SETTLED_MS = 20_000


def count_instructions(configuration, cycles):
    find_only_sources()
    from flight.comms.store import Medium
    from flight.executive.schedule import Executive
    from flight.wire.port import Ports

    counts = Counter()

    def trace(frame, event, argument):
        frame.f_trace_opcodes = True
        counts[frame.f_globals["__name__"].replace(".", "/") + ".py"] += event == "opcode"
        return trace

    ports = Ports(configuration)
    executive = Executive(configuration, ports, Medium())
    for tick_ms, inputs in cycles:
        for port, data in zip(ports.all, inputs, strict=True):
            port.deliver(data)
        sys.settrace(trace if tick_ms >= SETTLED_MS else None)
        executive.cycle(tick_ms)
        sys.settrace(None)
    return counts


def main():
    from hil.bench.recording import record
    from hil.board.bundle import bundle_settings, write_bundle
    from hil.board.code import NATIVE_MODULES, flight_sources
    from sim.scenario import load_scenario

    scenario = load_scenario("ellipse-9", duration_s=40)
    recording = record(scenario, 1)
    job = pickle.dumps((recording.configuration, recording.cycles))
    counts = pickle.loads(subprocess.check_output([sys.executable, __file__, "count"], input=job))
    sources = frozenset(flight_sources())
    with tempfile.TemporaryDirectory() as scratch:
        sizes = {}
        for arch in ("bytecode", "armv7emsp"):
            folder = Path(scratch, arch)
            settings = bundle_settings(scenario, bytes(32), 0, arch, False, None)
            for file in write_bundle(folder, settings, None, native=sources).modules:
                source = file.relative_to(folder).with_suffix(".py").as_posix()
                sizes.setdefault(arch, Counter())[source] = file.stat().st_size

    def row(label, names):
        share = 100 * sum(counts[name] for name in names) / counts.total()
        extra_kb = sum(sizes["armv7emsp"][name] - sizes["bytecode"][name] for name in names) / 1000
        return share / extra_kb, f"{label:<40} {share:14.1f} {extra_kb:9.1f}"

    rows = [row(s + "*" * (s in NATIVE_MODULES), [s]) for s in sources if counts[s]]
    totals = [row("* chosen", NATIVE_MODULES), row("all", sources)]
    print(f"{'module':<40} {'instructions %':>14} {'extra kB':>9} {'% per kB':>9}")
    for worth, text in [*sorted(rows, reverse=True), *totals]:
        print(f"{text} {worth:9.2f}")


if __name__ == "__main__":
    if sys.argv[1:] == ["count"]:
        pickle.dump(count_instructions(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
    else:
        main()
