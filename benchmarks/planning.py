"""Times `boresight plan passes`, whole process: 16 days, nine satellites and five stations."""

import os
import subprocess
import sys
import time

LIMIT_S = 5.0
STATIONS = [
    "Würzburg=49.78,9.97",
    "Svalbard=78.23,15.41",
    "Cape Town=-33.93,18.42",
    "Santiago=-33.15,-70.67",
    "Fairbanks=64.86,-147.85",
]


def seconds(*options: str) -> tuple[float, float]:
    """By the wall clock, and of CPU."""
    command = [sys.executable, "-m", "ground.cli", "plan", "passes", "ellipse-9", "--days", "16"]
    command += [f"--station={station}" for station in STATIONS]
    start, before = time.perf_counter(), os.times()
    subprocess.run([*command, *options], check=True, capture_output=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


if __name__ == "__main__":
    slowest_s = 0.0
    for options in ("", "--json", "--plant j2 --json"):
        wall_s, cpu_s = seconds(*options.split())
        slowest_s = max(slowest_s, wall_s)
        print(f"{options or 'tables':20} {wall_s:.2f} s ({cpu_s:.2f} s of CPU)")
    sys.exit(f"over the limit of {LIMIT_S:g} s" if slowest_s > LIMIT_S else 0)
