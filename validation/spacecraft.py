"""The figures of docs/validation.md for flawed parts and other layouts. About ten minutes."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.flights import fault, flown
from support.spacecraft import (
    BIASED_FIELD,
    FLAWS,
    GROUND_PASS,
    NO_TRACKER,
    ONE_FOLLOWER,
    Knowledge,
    changed,
    honesty,
)

from hil.board.runtime import MicroPythonRuntime
from hil.float32 import SinglePrecision

SEEDS = range(1, 11)
MANY_SEEDS = range(1, 51)
SECOND_ORBIT = {"settle_s": 5800, "duration_s": 11600}
misses = []


def show(what, text, is_met):
    print(f"{what:<56} {text} {'' if is_met else 'MISS'}", flush=True)
    if not is_met:
        misses.append(what)


def point(what, table, rms_limit, worst_limit, seeds=SEEDS, runtime=None):
    """Shows the worst of the seeds. Any fault beyond those injected is a miss."""
    rms = worst = false_faults = 0
    for seed in seeds:
        flight = flown(*([runtime()] if runtime else []), **table | {"seed": seed})
        figures = flight.summary["pointing"]["in_view"]
        rms, worst = max(rms, figures["rms_arcmin"]), max(worst, figures["max_arcmin"])
        false_faults += abs(len(flight.said("fault")) - len(table["fault"]))
        false_faults += len(flight.said("exception")) + ("safe" in flight.modes)
    text = f"RMS {rms:6.2f}′  worst {worst:6.2f}′  false faults {false_faults}"
    show(what, text, rms <= rms_limit and worst <= worst_limit and not false_faults)
    return rms


def single_flaws():
    ideal = point("ground-pass", changed("ground-pass"), 1, 3)
    for name, flaw in FLAWS.items():
        rms_limit = ideal + 0.1 if "late" in name else 10
        point(f"ground-pass, {name}", changed("ground-pass", flaw), rms_limit, 10)


def realistic():
    for name, mission, failure_s in (("orbit", {}, 600), ("pass", GROUND_PASS, 200)):
        whole = changed("realistic-6u", mission)
        faults = [fault("wheel-failed", sat, failure_s, wheel=sat % 4 + 1) for sat in range(5)]
        failed = whole | {"fault": faults, "settle_s": failure_s + 120}
        for state, table in ((name, whole), (f"{name}, a wheel failed", failed)):
            point(f"realistic-6u, {state}", table, 0.6, 3)
            point(f"realistic-6u, {state}, MicroPython", table, 0.6, 3, [1], MicroPythonRuntime)
            point(f"realistic-6u, {state}, 32-bit", table, 0.6, 3, [1], SinglePrecision)


def no_tracker():
    point("no tracker", changed("ellipse-9", NO_TRACKER), 90, 600)
    biased = changed("ellipse-9", NO_TRACKER, BIASED_FIELD, SECOND_ORBIT)
    point("no tracker, 1000 nT of bias, second orbit", biased, 90, 600)


def filter_honesty():
    def believing(share):
        return {"flight": {"inertia_kg_m2": [share * moment for moment in (0.15, 0.13, 0.08)]}}

    failed = {"fault": [fault("wheel-failed", sat, 400, wheel=sat + 1) for sat in range(2)]}
    silent = {"fault": [fault("wheel-silent", sat, 400, 100) for sat in range(2)]}
    burning = {"keeping": {"thrust_offset_mm": 5}, "duration_s": 3000}
    for name, table in {
        "ellipse-9": changed("ellipse-9", ONE_FOLLOWER),
        "realistic-6u": changed("realistic-6u", ONE_FOLLOWER),
        "realistic-6u, pass": changed("realistic-6u", ONE_FOLLOWER, GROUND_PASS),
        "  inertia 20% low": changed("realistic-6u", ONE_FOLLOWER, GROUND_PASS, believing(0.8)),
        "  inertia 20% high": changed("realistic-6u", ONE_FOLLOWER, GROUND_PASS, believing(1.2)),
        "  a wheel failed": changed("realistic-6u", ONE_FOLLOWER, GROUND_PASS, failed),
        "  wheels silent": changed("realistic-6u", ONE_FOLLOWER, GROUND_PASS, silent),
        "cluster-2, thrust 5 mm off centre": changed("cluster-2", burning),
        "no tracker": changed("ellipse-9", ONE_FOLLOWER, NO_TRACKER),
        "no tracker, 1000 nT of bias": changed("ellipse-9", ONE_FOLLOWER, NO_TRACKER, BIASED_FIELD),
    }.items():
        watches = [Knowledge() for _ in MANY_SEEDS]
        for seed, watch in zip(MANY_SEEDS, watches, strict=True):
            flown(watch, **table | {"seed": seed})
        within, ratio = honesty(watches)
        text = f"within 3σ {within:.1%}  RMS/σ {ratio:.2f}"
        show(f"filter, {name}", text, within >= 0.97 and ratio >= 0.5)


if __name__ == "__main__":
    for check in (single_flaws, no_tracker, filter_honesty, realistic):
        check()
    sys.exit(f"missed: {'; '.join(misses)}" if misses else 0)
