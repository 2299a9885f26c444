"""Times `boresight plan passes`, whole process: 16 days, nine satellites and five stations."""

import sys

from stopwatch import seconds

LIMIT_S = 5.0
STATIONS = [
    "Würzburg=49.78,9.97",
    "Svalbard=78.23,15.41",
    "Cape Town=-33.93,18.42",
    "Santiago=-33.15,-70.67",
    "Fairbanks=64.86,-147.85",
]
PASSES = ["plan", "passes", "ellipse-9", "--days=16", *(f"--station={one}" for one in STATIONS)]


if __name__ == "__main__":
    slowest_s = 0.0
    for options in ("", "--json", "--plant j2 --json"):
        wall_s, cpu_s = seconds(*PASSES, *options.split())
        slowest_s = max(slowest_s, wall_s)
        print(f"{options or 'tables':20} {wall_s:.2f} s ({cpu_s:.2f} s of CPU)")
    sys.exit(f"over the limit of {LIMIT_S:g} s" if slowest_s > LIMIT_S else 0)
