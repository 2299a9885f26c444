"""Times whole runs of the command, for the benchmarks beside it."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

# Without -P, a clone's plain sources would run in place of the installed build.
BORESIGHT = [sys.executable, "-P", "-m", "ground.cli"]


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    megabytes: float  # at the peak, which is never less than this process held at the start
    stderr: str


def cost(*arguments: str, status: int = 0) -> Cost:
    start = time.perf_counter()
    child = subprocess.Popen(
        [*BORESIGHT, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    stderr = child.stderr.read()
    _, ended, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(ended) != status or "Traceback" in stderr:
        sys.exit(f"boresight {' '.join(arguments)} did not end with status {status}:\n{stderr}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak / 1e6, stderr)


def seconds(*arguments: str) -> tuple[float, float]:
    """By the wall clock, and of CPU."""
    return cost(*arguments)[:2]
