"""Prints how a run kept its formation."""

from ground.cli.output import print_table
from ground.wording import counted, number
from sim.attachment import Summary


def print_keeping(summary: Summary) -> None:
    """Prints nothing for a run without keeping."""
    if not (keeping := summary.get("keeping")):
        return
    is_virtual = keeping["structure"] == "virtual"
    rows = [
        [
            one["sat"],
            "–" if one["follows"] == one["sat"] else one["follows"],
            *(number(one[key], per=0.01) for key in ("rms_m", "max_m")),
            *(number(one[key], per=0.001) for key in ("dv_m_s", "dv_per_orbit_m_s")),
        ]
        for one in keeping["satellites"]
        if is_virtual or one["sat"] or one["dv_m_s"]
    ]
    columns = ["sat", "follows", "RMS cm", "worst cm", "Δv mm/s", "holding, mm/s an orbit"]
    print()
    print_table(f"Formation keeping, from {keeping['settle_s']:g} s", columns, rows)
    for move in keeping["moves"]:
        print(_describe(move))
    if dodges := keeping["dodges"]:
        first = "satellite {sat} dodged satellite {neighbour} at {t_s:.0f} s".format_map(dodges[0])
        print(f"{counted(len(dodges), 'dodge')}; first, {first}")
    if keeping["max_m"] is not None:
        verdict = "met" if keeping["max_m"] <= keeping["requirement_m"] else "NOT met"
        where = "in each slot" if is_virtual else "on each link"
        print(f"Requirement of {100 * keeping['requirement_m']:g} cm {where}: {verdict}")
    if near := keeping["closest_approach"]:
        verdict = "kept" if near["distance_m"] >= keeping["keep_out_m"] else "BROKEN"
        print(
            f"Keep-out of {keeping['keep_out_m']:g} m: {verdict}; satellites {near['sats'][0]} and "
            f"{near['sats'][1]} came within {near['distance_m']:.1f} m, at {near['t_s']:g} s"
        )


def _describe(move: Summary) -> str:
    error_m = move["end_error_m"]
    end = "unfinished" if error_m is None else f"ended within {100 * error_m:.1f} cm"
    spent, planned = (1000 * sum(move[key]) for key in ("dv_m_s", "planned_dv_m_s"))
    if move["start_s"] == move["end_s"]:
        return f"Move aborted at {move['end_s']} s, before it began"
    return (
        f"Move from {move['start_s']} s to {move['end_s']} s{', aborted' * move['aborted']}: "
        f"{spent:.0f} mm/s in all ({planned:.0f} planned), {end}"
    )
