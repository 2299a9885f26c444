"""Prints how a working day went."""

from ground.cli.output import print_table
from ground.wording import counted, number, printable
from sim.attachment import Summary


def print_operations(summary: Summary) -> None:
    """Prints nothing for a run with no plan and no battery."""
    if day := summary.get("operations"):
        _print_day(day, len(summary["satellites"]))
    if power := summary.get("power"):
        lowest = min(power["satellites"], key=lambda one: one["least_charge"])
        backlog = max(one["payload_backlog_bytes"] for one in power["satellites"])
        outs = counted(sum(one["brown_outs"] for one in power["satellites"]), "brown-out")
        print(f"Lowest charge: {lowest['least_charge']:.0%}, on satellite {lowest['sat']}; {outs}")
        if day:
            print(f"Payload data still on board: at most {backlog / 1e6:.0f} MB")


def _print_day(day: Summary, count: int) -> None:
    rows = [
        [
            printable(one["target"]),
            one["start_s"],
            one["end_s"] - one["start_s"],
            f"{len(one['sats'])} of {count}"
            + f", {len(one['cut_short'])} in part" * bool(one["cut_short"]),
            *(number(one[key], 2) for key in ("rms_arcmin", "max_arcmin")),
        ]
        for one in day["observations"]
    ]
    print()
    if rows:
        columns = ["target", "start (s)", "lasts (s)", "satellites", "RMS", "worst"]
        print_table("Observations, with their pointing error in arcmin", columns, rows)
    print(
        f"{counted(len(rows), 'observation')} and {counted(len(day['contacts']), 'contact')}; "
        f"{counted(len(day['left_out']), 'target')} left out, for reasons that `plan day` gives"
    )
    if (least_deg := day["least_sun_deg"]) is not None:
        verdict = "kept" if least_deg >= day["sun_keep_out_deg"] else "BROKEN"
        print(f"Sun keep-out of {day['sun_keep_out_deg']:g}°: {verdict}; nearest {least_deg:.1f}°")
