"""A whole orbit of ellipse-9, with every satellite on the .mpy bundle in a 384 KiB heap.

It must point as well as under CPython, contain no exception, and its live heap must not grow once
every sensor has given a reading. The Sun's first direction takes 160 bytes, and the last satellite
leaves its first eclipse at 380 s.
"""

import sys

from hil.bench.figures import figures
from hil.bench.recording import record
from hil.bench.runtimes import on_micropython
from hil.board.runtime import MicroPythonRuntime
from sim.run import fly
from sim.run.attachment import Attachment
from sim.scenario import load_scenario

MOST_BYTES_PER_CYCLE = 20_000
ALL_SUNLIT_S = 400
BASELINE_S = 600  # the live heap swings by a few floats, as names come to share one and part


class FreeHeap(Attachment):
    """Each satellite's, once a second after settling."""

    def __init__(self, runtime, settle_s):
        self.runtime = runtime
        self.settle_s = settle_s
        self.samples = []

    def before_cycle(self, cluster):
        if cluster.t_s >= self.settle_s and cluster.cycle % 4 == 0:
            self.samples.append([one.free_heap_bytes for one in self.runtime.computers])

    def growth(self, from_s):
        """The most by which any satellite's live heap exceeds its peak of the next minutes."""
        samples = self.samples[int(from_s - self.settle_s) :]
        return max(min(free[:BASELINE_S]) - min(free) for free in zip(*samples, strict=True))


def main():
    scenario = load_scenario("ellipse-9")
    runtime = MicroPythonRuntime()
    heap = FreeHeap(runtime, scenario.settle_s)
    board = fly(scenario, attachments=[runtime, heap])
    if board["status"] != "complete":
        sys.exit(f"{board['status']}: {board['failure']}")
    host = fly(scenario)["pointing"]
    allocated = max(figures(on_micropython(record(scenario, sat)))["worst_bytes"] for sat in (0, 1))
    rms, worst = board["pointing"]["rms_arcmin"], board["pointing"]["max_arcmin"]
    checks = [
        ("RMS pointing error, arcmin", rms, 0.5),
        ("worst pointing error, arcmin", worst, scenario.requirement_arcmin),
        ("RMS less that under CPython, arcmin", abs(rms - host["rms_arcmin"]), 0.01),
        ("warnings", len(board["warnings"]), 0),
        (f"heap growth from {ALL_SUNLIT_S} s, bytes", heap.growth(ALL_SUNLIT_S), 0),
        ("most allocated in a cycle, bytes", allocated, MOST_BYTES_PER_CYCLE),
    ]
    for name, value, limit in checks:
        print(f"{name:<40} {value:>10.6g}  limit {limit:<8g} {'ok' if value <= limit else 'MISS'}")
    print(f"{'least free heap, bytes':<40} {min(map(min, heap.samples)):>10}")
    sys.exit(any(value > limit for _, value, limit in checks))


if __name__ == "__main__":
    main()
