"""Times `boresight design` of nine satellites, whole process, with every file and the report."""

import os
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

from sim.build import is_compiled

LIMIT_S = 3.0


def seconds(*arguments: str) -> tuple[float, float]:
    """By the wall clock, and of CPU."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "ground.cli", "design", *arguments, "--out", folder]
        start, before = time.perf_counter(), os.times()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


if __name__ == "__main__":
    print("compiled with mypyc" if is_compiled() else "plain Python")
    slowest_s = 0.0
    for arguments in ("ellipse-9", "string-of-pearls --plant perturbed --json"):
        wall_s, cpu_s = seconds(*arguments.split())
        slowest_s = max(slowest_s, wall_s)
        print(f"{arguments:42} {wall_s:.2f} s ({cpu_s:.2f} s of CPU)")
    sys.exit(f"over the limit of {LIMIT_S:g} s" if slowest_s > LIMIT_S else 0)
