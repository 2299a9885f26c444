"""From the samples of a replay to its figures."""

from collections import defaultdict
from statistics import fmean, median
from typing import Any

import numpy as np

from hil.bench.cpython import Samples

WARM_UP_CYCLES = 80  # starting up, and the first fixes


def figures(samples: Samples) -> dict[str, Any]:
    """A stage's figures are for one run of it. Bytes are None where they cannot be counted."""
    steady = {name: values[WARM_UP_CYCLES:] for name, values in samples.items()}
    times = steady["cycle_us"]
    allocated = [profile["bytes"] for profile in steady["profiles"] if "bytes" in profile]
    costs = defaultdict(list)
    for profile in steady["profiles"]:
        for name, cost in profile["stages"].items():
            costs[name].append(cost)
    if "collection_us" in steady:
        costs["collection"] = [(us, None) for us in steady["collection_us"] if us]
    return {
        "mean_us": fmean(times),
        "median_us": median(times),
        "p99_us": float(np.percentile(times, 99)),
        "worst_us": max(times),
        "mean_bytes": fmean(allocated) if allocated else None,
        "worst_bytes": max(allocated, default=None),
        "free_heap_bytes": min(steady.get("free_bytes", []), default=None),
        "stages": {
            name: {
                "runs_per_cycle": len(runs) / len(times),
                "median_us": median(us for us, _ in runs),
                "worst_bytes": max((size for _, size in runs if size is not None), default=None),
            }
            for name, runs in sorted(costs.items())
        },
    }
