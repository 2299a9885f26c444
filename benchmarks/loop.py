"""How the loop's cost changes with the plant, the spacecraft, their number and the duration."""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from stopwatch import BORESIGHT, seconds

ROUNDS = 9
NINETY = '[formation]\nkind = "free-ellipse"\nboresight_deg = [30]\nper_ring = 89\n'


def fly(folder, *arguments):
    """µs per satellite-step, and the process's peak memory in MB."""
    command = [*BORESIGHT, "run", *arguments, "--out", "run", "--force", "--no-report", "--json"]
    run = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE)
    summary = json.loads(run.stdout.read())
    return summary["timing"]["loop_us_per_sat_step"], os.wait4(run.pid, 0)[2].ru_maxrss / 1024


def main():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "ninety.toml").write_text(NINETY)
        cases = {
            "kepler": ["ellipse-9"],
            "hcw": ["ellipse-9", "--plant", "hcw"],
            "perturbed": ["ellipse-9", "--plant", "perturbed"],
            "realistic-6u": ["realistic-6u"],
            "90 satellites": ["ninety.toml"],
            "ten orbits": ["ellipse-9", "--duration", "58000"],
        }
        rounds = [{name: fly(folder, *case) for name, case in cases.items()} for _ in range(ROUNDS)]
    print(f"{'':14} {'µs a step':>10} {'ratio':>6} {'MB':>6} {'ratio':>6}")
    for name in cases:
        cost, memory = (median(one[name][k] for one in rounds) for k in (0, 1))
        slower, larger = (median(one[name][k] / one["kepler"][k] for one in rounds) for k in (0, 1))
        print(f"{name:14} {cost:10.2f} {slower:6.2f} {memory:6.0f} {larger:6.2f}")
    print(f"--help answers in {median(seconds('--help')[0] for _ in range(11)):.2f} s")


if __name__ == "__main__":
    main()
