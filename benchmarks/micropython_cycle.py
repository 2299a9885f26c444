"""The flight cycle under MicroPython, by turns with that of an earlier commit."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean

ROUNDS = 15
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


def figures(rounds):
    """The host's own stalls only add time, so each time is that of the calmest round."""
    times, allocated = [one[0] for one in rounds], rounds[0][1]
    return min(map(fmean, times)), min(map(max, times)), fmean(allocated), max(allocated)


def main(commit=FIRST_RELEASE):
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            sys.exit(archive.stderr.decode())
        subprocess.run(["tar", "x", "-C", earlier], input=archive.stdout, check=True)
        with start(earlier) as then, start(ROOT) as now:
            rounds = [(replay(then), replay(now)) for _ in range(ROUNDS)]
    before, after = (figures(side) for side in zip(*rounds, strict=True))
    print(f"{'':12} {commit:>9} {'now':>9} {'then / now':>11}")
    names = ("mean µs", "worst µs", "mean bytes", "worst bytes")
    for name, one, other in zip(names, before, after, strict=True):
        print(f"{name:12} {one:9.0f} {other:9.0f} {one / other:11.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
