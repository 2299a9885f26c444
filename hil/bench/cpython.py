"""Replays a recording in CPython. Run as a script, it uses the sources even if they are compiled.

It imports `flight` late, and nothing else of ours, so that the script can choose how.
"""

import operator
import pickle
import sys
import time
from importlib.machinery import SOURCE_SUFFIXES, FileFinder, SourceFileLoader
from pathlib import Path
from typing import Any

Samples = dict[str, Any]  # `cycle_us`, and `profiles` with times in µs: one for each cycle


def replay(configuration: dict[str, Any], cycles: list[tuple[int, list[bytes]]]) -> Samples:
    from flight.board.profiler import Profiler
    from flight.comms.store import Medium
    from flight.executive.schedule import Executive
    from flight.wire.port import Ports

    def run(cycle: Any, ports: Ports, tick_ms: int, inputs: list[bytes]) -> float:
        for port, data in zip(ports.all, inputs, strict=True):
            port.collect()
            port.deliver(data)
        started = time.perf_counter_ns()
        cycle(tick_ms)
        return (time.perf_counter_ns() - started) / 1000

    ports = Ports(configuration)
    executive = Executive(configuration, ports, Medium())
    cycle_us = [run(executive.cycle, ports, *cycle) for cycle in cycles]

    ports = Ports(configuration)
    executive = Executive(configuration, ports, Medium())
    profiler = Profiler(executive, time.perf_counter_ns, operator.sub, int)
    profiles = []
    for cycle in cycles:
        run(profiler.cycle, ports, *cycle)
        stages = profiler.last_cycle()["stages"]
        profiles.append({"stages": {name: [ns / 1000, None] for name, (ns, _) in stages.items()}})
    return {"cycle_us": cycle_us, "profiles": profiles}


def find_only_sources() -> None:
    """Call it before anything imports `flight`."""
    root = Path(__file__).parents[2]

    def finder(path: str) -> FileFinder:
        if not Path(path).is_relative_to(root / "flight"):
            raise ImportError
        return FileFinder(path, (SourceFileLoader, SOURCE_SUFFIXES))

    sys.path_hooks.insert(0, finder)
    sys.path[0] = str(root)


if __name__ == "__main__":
    find_only_sources()
    pickle.dump(replay(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
