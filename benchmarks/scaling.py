"""What ten times the satellites cost a step, and ten times the duration in memory.

The mission is that of day-in-the-life, with its followers spread evenly along the track. Each
figure is of a whole process. The CPU of the shortest flight of the small cluster is taken off both
sizes, since start-up would otherwise flatter the large one.
"""

import subprocess
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import tomli_w
from stopwatch import BORESIGHT, Cost, cost

FEW, MANY = 5, 50
LIMIT = 1.25
SPACING_KM = 45


class Job(NamedTuple):
    command: str
    option: str
    shortest: float
    length: float
    unit: str
    steps: float  # in one of those units


JOBS = [
    Job("run", "--duration", 1, 8640, "s", 4),
    Job("lifetime", "--days", 0.001, 36.5, "days", 86_400 / 200),
]


def printed(*arguments: str) -> str:
    return subprocess.check_output([*BORESIGHT, *arguments], encoding="utf-8")


def mission(count: int) -> str:
    table = tomllib.loads(printed("scenarios", "day-in-the-life"))
    places = [(k + 1) // 2 * (-1) ** k for k in range(1, count)]
    table["formation"] = {
        "kind": "pendulum",
        "delta_raan_deg": [2.0 * (-1) ** k for k in range(1, count)],
        "along_track_km": [SPACING_KM * place for place in places],
    }
    return tomli_w.dumps(table)


def fly(job: Job, count: int, length: float, *flags: str) -> Cost:
    with TemporaryDirectory() as folder:
        file, out = Path(folder, "mission.toml"), Path(folder, "out")
        file.write_text(mission(count), encoding="utf-8")
        return cost(job.command, str(file), job.option, str(length), "--out", str(out), *flags)


def compare(what: str, small: float, large: float, unit: str) -> float:
    print(f"  {what}: {small:.1f} and {large:.1f} {unit}, {large / small:.2f} times", flush=True)
    return large / small


def ratios(job: Job) -> list[float]:
    print(job.command)
    start_up_s = fly(job, FEW, job.shortest, "--no-report").cpu_s
    few, many = (fly(job, count, job.length, "--no-report") for count in (FEW, MANY))
    step_us = (
        1e6 * (took.cpu_s - start_up_s) / (count * job.length * job.steps)
        for took, count in ((few, FEW), (many, MANY))
    )
    found = [compare(f"{FEW} and {MANY} satellites", *step_us, "µs per satellite-step")]
    lengths = f"{job.length:g} and {10 * job.length:g} {job.unit}"
    long = fly(job, FEW, 10 * job.length, "--no-report")
    found.append(compare(lengths, few.megabytes, long.megabytes, "MB"))
    reported = (fly(job, FEW, times * job.length).megabytes for times in (1, 10))
    return [*found, compare("the same, with the report", *reported, "MB")]


if __name__ == "__main__":
    print(printed("--version"), end="")
    worst = max(max(ratios(job)) for job in JOBS if job.command in (sys.argv[1:] or [job.command]))
    sys.exit(f"over the limit of {LIMIT} times" if worst > LIMIT else 0)
