"""The bundled day: as it is, with faults, with half its array, and on another spacecraft.

python validation/operations.py [nominal] [faults] [half] [surprise] [flawed] [micropython]
"""

import sys
from types import SimpleNamespace

from harness import chosen

from hil.board.runtime import MicroPythonRuntime
from sim.operator.scheduling.scheduler import plan_day
from sim.run import fly
from sim.scenario import load_scenario, parse_scenario
from sim.tables.power import Power

NAME = "day-in-the-life"


def flown(**changes):
    summary = fly(load_scenario(NAME, **changes))
    day, power = summary["operations"], summary["power"]
    taken = sum(len(one["sats"]) for one in day["observations"])
    rms, worst = (summary["pointing"][key] for key in ("rms_arcmin", "max_arcmin"))
    print(
        f"  {len(day['observations'])} observations, {taken} looks, {rms:.2f}′ RMS and "
        f"{worst:.2f}′ at worst; {day['least_sun_deg']:.1f}° from the Sun; "
        f"charge down to {power['least_charge']:.0%}"
    )
    for warning in summary["warnings"]:
        print(f"  warning: {warning}")
    return summary, taken


def nominal():
    """As it is bundled."""
    summary, taken = flown()
    is_whole = taken == 9 * len(summary["operations"]["observations"])
    return summary["passed"] and is_whole and summary["power"]["least_charge"] >= 0.3


def faults():
    """The first contact is missed, one reboots in an observation, the leader is lost halfway."""
    day = plan_day(load_scenario(NAME))
    first, busy = day.contacts[0], day.observations[5]
    listed = [
        {"kind": "radio-outage", "sat": first.sat, "duration_s": first.end_s + 1},
        {"kind": "reboot", "sat": 3, "at_s": busy.start_s + 20},
        {"kind": "satellite-lost", "sat": 0, "at_s": 43_200},
    ]
    summary, _ = flown(fault=listed)
    return summary["passed"] and len(summary["operations"]["observations"][-1]["sats"]) == 8


def half():
    """With half the array, which the scheduler knows."""
    summary, _ = flown(power={"array_w": Power().array_w / 2})
    reasons = [one["reason"] for one in summary["operations"]["left_out"]]
    print(f"  {sum('batter' in reason for reason in reasons)} targets left out for the battery")
    return summary["passed"] and any("batter" in reason for reason in reasons)


def surprise():
    """Every array loses half at the start, which the scheduler does not know."""
    summary, taken = flown(
        fault=[{"kind": "array-loss", "sat": k, "fraction": 0.5} for k in range(9)]
    )
    return summary["passed"] and taken < 9 * len(summary["operations"]["observations"])


def flawed():
    """On the spacecraft of realistic-6u."""
    parts = load_scenario("realistic-6u").model_dump(include={"spacecraft", "wheels", "sensors"})
    return flown(**parts)[0]["passed"]


class OnOneBoard(MicroPythonRuntime):
    """Only the last satellite, since a day of nine takes an hour."""

    def attach(self, cluster):
        super().attach(SimpleNamespace(satellites=cluster.satellites[-1:]))


def micropython():
    """A follower that starts 300 m too high flies six hours in a board's heap, with a reboot."""
    given = load_scenario(NAME).model_dump()
    high = given["leader"] | {"altitude_km": 609.578, "true_anomaly_deg": -64.5}
    tables = {"formation": {"kind": "elements", "satellite": [high]}, "duration_s": 21_600}
    tables["fault"] = [{"kind": "reboot", "sat": 1, "at_s": 12_000}]
    summary = fly(parse_scenario(given | tables), attachments=[OnOneBoard()])
    taken = sum(1 in one["sats"] for one in summary["operations"]["observations"])
    burns, free = (
        summary["maintenance"]["satellites"][1]["burns"],
        summary["micropython"][0]["free_heap_bytes"],
    )
    print(f"  {taken} observations, {burns} burns, {free} bytes free", *summary["warnings"])
    return summary["passed"] and taken and burns and not summary["warnings"]


if __name__ == "__main__":
    failed = []
    for case in chosen(nominal, faults, half, surprise, flawed, micropython):
        print(f"{case.__name__}: {case.__doc__}", flush=True)
        failed += [] if case() else [case.__name__]
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
