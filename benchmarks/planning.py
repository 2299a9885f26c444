"""Times `boresight plan` as a whole process, and how soon input past a limit is refused.

python benchmarks/planning.py [network] [constellation] [refusals]
"""

import sys
from collections.abc import Iterable
from contextlib import chdir
from itertools import chain, repeat
from pathlib import Path
from tempfile import TemporaryDirectory

from stopwatch import cost

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from support.orbit_files import catalogue

STATIONS = [
    "Würzburg=49.78,9.97",
    "Svalbard=78.23,15.41",
    "Cape Town=-33.93,18.42",
    "Santiago=-33.15,-70.67",
    "Fairbanks=64.86,-147.85",
]
NOTATIONS = ("tle", "kvn", "xml", "json", "csv")
ONE = "--station=48.1,11.6"


def save(name: str, *pieces: Iterable[str]) -> str:
    """Piece by piece, since a child's peak memory includes this process's."""
    with open(name, "w", encoding="utf-8") as file:
        file.writelines(chain(*pieces))
    return name


def meets(label: str, limit_s: float, limit_mb: float, *arguments: str, status: int = 0) -> bool:
    wall_s, cpu_s, megabytes, stderr = cost(*arguments, status=status)
    said = stderr.strip().rpartition("\n")[2][-90:] if status else ""
    times = f"{wall_s:6.2f} s ({cpu_s:.2f} s of CPU)"
    print(f"{label:32}{times}{megabytes:5.0f} MB  {said}", flush=True)
    return wall_s < limit_s and megabytes < limit_mb


def network() -> list[bool]:
    """16 days, nine satellites and five stations."""
    passes = ["plan", "passes", "ellipse-9", "--days=16", *(f"--station={s}" for s in STATIONS)]
    return [
        meets(f"ellipse-9 {options}", 5, 1000, *passes, *options.split())
        for options in ("", "--json", "--plant j2 --json")
    ]


def constellation() -> list[bool]:
    """A day of 10,000 sets in low orbit, over one station."""
    passes = ["plan", "passes", save("sets.tle", catalogue(10_000, "tle")), ONE]
    return [
        meets(f"10,000 sets {options}", 60, 1000, *passes, *options.split())
        for options in ("", "--json --csv=a.csv")
    ]


def refusals() -> list[bool]:
    def refused(label: str, *arguments: str) -> None:
        results.append(meets(label, 5, 500, *arguments, status=2))

    results: list[bool] = []
    for notation in NOTATIONS:
        sets = save("sets", catalogue(100_000, notation))
        refused(f"100,000 {notation} sets, 2 days", "plan", "passes", sets, ONE, "--days=2")
        sets = save("sets", catalogue(200_000, notation))
        refused(f"200,000 {notation} sets", "plan", "passes", sets, ONE, "--hours=0.1")
    sets = save("sets", catalogue(30_000, "xml"))
    refused("the globe", "plan", "coverage", sets, "--days=1")
    refused("an export", "plan", "orbit", sets, "--oem=out")
    refused("a long span", "plan", "passes", sets, ONE, "--days=400")
    refused("a 200 MB file", "plan", "passes", save("big", repeat("x" * 10**6, 200)), ONE)
    stations = save("list.csv", ["lat,lon\n"], repeat("1,2\n", 150_000))
    refused("150,000 stations", "plan", "passes", sets, f"--stations={stations}")
    for label, start, piece in (
        ("JSON lists", "", "["),
        ("JSON objects", "", '{"a":'),
        ("XML", "<ndm>", "<a>"),
    ):
        deep = save("deep", [start], repeat(piece * 10**6, 20))
        refused(f"nested {label}", "plan", "passes", deep, ONE)
    for label, start, piece, end in (
        ("keys", "a", ".a", "=1"),
        ("tables", "[a", ".a", "]"),
        ("lists", "a=", "[", ""),
        ("inline tables", "a=", "{a=", ""),
    ):
        refused(f"nested TOML {label}", "run", save("a.toml", [start, piece * 300_000, end]))
    return results


if __name__ == "__main__":
    parts = {part.__name__: part for part in (network, constellation, refusals)}
    with TemporaryDirectory() as scratch, chdir(scratch):
        passed = [ok for name in sys.argv[1:] or parts for ok in parts[name]()]
    sys.exit(0 if all(passed) else "over a limit")
