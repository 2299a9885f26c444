"""A real-time run's timing, in the terminal."""

import sys
from itertools import pairwise
from typing import Any

from ground.cli.output import print_table
from ground.realtime import COLUMNS, RealTime, milliseconds

_WIDEST_BAR = 40


def print_timing(summary: dict[str, Any]) -> None:
    timing = RealTime.model_validate(summary["realtime"])
    print()
    print_table("Real time", COLUMNS, timing.rows())
    block = "█" if "utf" in (sys.stdout.encoding or "").lower() else "#"
    for title, distribution in timing.distributions().items():
        print(f"{title} (ms)")
        edges, counts = distribution.histogram.edges_ms, distribution.histogram.counts
        for (low, high), count in zip(pairwise(edges), counts, strict=True):
            bar = block * -(-_WIDEST_BAR * count // max(counts))
            print(f"{milliseconds(low):>8} to {milliseconds(high):<6} {count:>6} {bar}".rstrip())
    print(timing.verdict())
