"""The flight cycle under MicroPython, by turns with that of an earlier commit."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean, median, quantiles

ROUNDS = 21
FIRST_RELEASE = "eb30cc0"
ROOT = Path(__file__).parents[1]
# Runs in each tree, and replays a follower's flight once for each line that it is given.
REPLAY = """
import json, sys
from hil.bench.figures import WARM_UP_CYCLES
from hil.bench.recording import record
from hil.bench.runtimes import on_micropython
from sim.scenario import load_scenario

recording = record(load_scenario("ellipse-9", duration_s=300), 1)
for _ in sys.stdin:
    samples = on_micropython(recording)
    allocated = [profile["bytes"] for profile in samples["profiles"]]
    steady = [samples["cycle_us"][WARM_UP_CYCLES:], allocated[WARM_UP_CYCLES:]]
    print(json.dumps(steady), flush=True)
"""


def start(tree):
    return subprocess.Popen(
        [sys.executable, "-c", REPLAY],
        cwd=tree,
        env={**os.environ, "PYTHONPATH": str(tree)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def replay(process):
    print(file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def figures(times, allocated):
    return fmean(times), quantiles(times, n=100)[-1], max(times), fmean(allocated), max(allocated)


def main(commit=FIRST_RELEASE):
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            sys.exit(archive.stderr.decode())
        subprocess.run(["tar", "x", "-C", earlier], input=archive.stdout, check=True)
        with start(earlier) as then, start(ROOT) as now:
            rounds = [(figures(*replay(then)), figures(*replay(now))) for _ in range(ROUNDS)]
    print(f"{'medians':12} {commit:>9} {'now':>9} {'then / now':>11}")
    for k, name in enumerate(("mean µs", "99% µs", "worst µs", "mean bytes", "worst bytes")):
        before, after = (median(pair[side][k] for pair in rounds) for side in (0, 1))
        ratio = median(one[k] / other[k] for one, other in rounds)
        print(f"{name:12} {before:9.0f} {after:9.0f} {ratio:11.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
