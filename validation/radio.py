"""Flies the long proofs of store and forward, and prints what each measured.

    python validation/radio.py [day] [noise] [chain] [heap]

The truth is telemetry.bin, which holds every packet as it was made. `heap` needs MicroPython.
"""

import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from harness import chosen

from ground.telemetry import read_telemetry
from hil.board.runtime import MicroPythonRuntime
from sim.astro.timescales import gps_ms
from sim.operator.scheduling.scheduler import plan_day
from sim.run import fly
from sim.scenario import Scenario, load_scenario, parse_scenario

IDENTITY = ["sat", "boots", "sequence", "gps_time_ms", "event", "details"]


def events_arrive(scenario: Scenario, folder: Path, until_s: dict[int, float]) -> bool:
    """Each satellite's, from before its time in `until_s`, exactly once."""
    made = read_telemetry(folder / "telemetry.bin").tables["event"]
    received = read_telemetry(folder / "received.bin")
    counts = Counter(received.tables["event"].select(IDENTITY).iter_rows())
    end_ms = pl.col("sat").replace_strict(until_s, default=0) * 1000 + gps_ms(scenario.epoch)
    due = made.filter(pl.col("gps_time_ms") < end_ms).select(IDENTITY).rows()
    once = sum(counts[event] == 1 for event in due)
    repeats = received.summary.duplicates
    print(f"  {once} of {len(due)} events arrived once; {repeats} packets arrived twice")
    return 0 < once == len(due) and not repeats


def describe(summary: dict) -> None:
    radio = summary["radio"]
    names = ("made", "received", "relayed", "lost_on_link", "dropped_by_recorder", "on_board")
    print("  " + ", ".join(f"{sum(s[n] for s in radio['satellites'])} {n}" for n in names))
    most = {n: max(s[n] or 0 for s in radio["satellites"]) for n in ("most_hops", "max_age_s")}
    print(f"  up to {most['most_hops']} hops, and {most['max_age_s'] / 60:.1f} min old")


def day(folder: Path) -> bool:
    """The bundled day, with a reboot, a missed contact, and a satellite lost as it relays."""
    contacts = plan_day(load_scenario("day-in-the-life")).contacts
    missed, fatal = contacts[len(contacts) // 3], contacts[2 * len(contacts) // 3]
    rebooted = next(sat for sat in range(9) if sat not in (missed.sat, fatal.sat))
    faults = [
        {"kind": "reboot", "sat": rebooted, "at_s": missed.start_s - 600},
        {
            "kind": "radio-outage",
            "sat": missed.sat,
            "at_s": missed.start_s,
            "duration_s": missed.end_s - missed.start_s,
        },
        {"kind": "satellite-lost", "sat": fatal.sat, "at_s": fatal.start_s + 20},
    ]
    scenario = load_scenario("day-in-the-life", fault=faults)
    describe(fly(scenario, folder))
    # Whoever is in contact serves all the others. The lost one had until the contact before.
    last = max(one.start_s for one in contacts if one.sat != fatal.sat)
    before = max(one.start_s for one in contacts if one.end_s <= fatal.start_s)
    return events_arrive(scenario, folder, dict.fromkeys(range(9), last) | {fatal.sat: before})


def noise(folder: Path) -> bool:
    """An hour at a bit error rate of 1e-3, always in contact."""
    radio = {"bit_error_rate": 1e-3, "fec": "reed-solomon"}
    scenario = parse_scenario({"duration_s": 3600, "radio": radio})
    summary = fly(scenario, folder)
    describe(summary)
    frames, failed = summary["radio"]["frames"], summary["radio"]["failed_frames"]
    print(f"  {frames - failed} of {frames} frames came at the first try")
    return failed <= frames / 100 and events_arrive(scenario, folder, dict.fromkeys(range(9), 3500))


def chain(folder: Path) -> bool:
    """Nine in a row, each of which hears two on either side, with a fifth of the crosslink lost."""
    tables = load_scenario("day-in-the-life").model_dump()
    del tables["maintenance"]
    tables |= {
        "duration_s": 21_600,
        "plant": "kepler",
        "formation": {"kind": "string-of-pearls", "along_track_km": list(range(100, 900, 100))},
        "link": {"range_km": 230, "loss": 0.2},
    }
    contacts = plan_day(parse_scenario(tables)).contacts
    lost = next(sat for sat in (4, 3, 5) if sat not in (contacts[1].sat, contacts[-1].sat))
    tables["fault"] = [{"kind": "satellite-lost", "sat": lost, "at_s": contacts[1].start_s + 20}]
    describe(fly(scenario := parse_scenario(tables), folder))
    others = [sat for sat in range(9) if sat != lost]
    return events_arrive(scenario, folder, dict.fromkeys(others, contacts[-1].start_s))


def heap(folder: Path) -> bool:
    """The bundled day under MicroPython, with a reboot, to the end of its first contact."""
    first = plan_day(load_scenario("day-in-the-life", duration_s=6000)).contacts[0]
    faults = [{"kind": "reboot", "sat": (first.sat + 1) % 9, "at_s": max(0, first.start_s - 30)}]
    scenario = load_scenario("day-in-the-life", duration_s=first.end_s, fault=faults)
    summary = fly(scenario, folder, attachments=[MicroPythonRuntime()])
    describe(summary)
    free = min(one["free_heap_bytes"] for one in summary["micropython"])
    print(f"  {free} bytes of heap free at the end")
    is_sound = summary["status"] == "complete"
    is_sound &= '"exception"' not in (folder / "events.jsonl").read_text()
    return events_arrive(scenario, folder, dict.fromkeys(range(9), first.start_s + 1)) and is_sound


def main() -> int:
    failed = 0
    for proof in chosen(day, noise, chain, heap):
        print(f"{proof.__name__}: {proof.__doc__}", flush=True)
        with TemporaryDirectory() as folder:
            passed = proof(Path(folder))
        print("  passed" if passed else "  FAILED", flush=True)
        failed += not passed
    return min(failed, 1)


if __name__ == "__main__":
    sys.exit(main())
