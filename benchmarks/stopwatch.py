"""Times whole runs of the command, for the benchmarks beside it."""

import os
import subprocess
import sys
import time

# Without -P, a clone's plain sources would run in place of the installed build.
BORESIGHT = [sys.executable, "-P", "-m", "ground.cli"]


def seconds(*arguments: str) -> tuple[float, float]:
    """By the wall clock, and of CPU."""
    start, before = time.perf_counter(), os.times()
    subprocess.run([*BORESIGHT, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])
