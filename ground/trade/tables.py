"""A trade's summary as tables, the same on the terminal and in the report."""

from collections import Counter

from ground.design.summary import Summary
from ground.design.tables import INSTRUMENTS
from ground.table import Table, shown, table_of
from ground.trade.architectures import GIVEN
from ground.wording import place

OBSTACLES = {"orbit": "no such\norbits", "upkeep": "cannot\nbe held", "albedo": "no\nalbedo"}


def tables(summary: Summary, narrow: bool = False) -> dict[str, Table]:
    """`narrow` ones fit 80 columns."""
    columns = _columns(summary, narrow)
    rows = {row["name"]: row for row in summary["architectures"]}

    def listing(title: str, names: list[str], notes: list[str]) -> Table:
        listed = [rows[name] for name in names]
        table = table_of(title, listed, columns, notes)
        heading = "require-\nments" if narrow else "requirements missed"
        cells = [
            [*figures, row["meets_requirements"] if narrow else row["missed"] or "none"]
            for figures, row in zip(table.rows, listed, strict=True)
        ]
        return Table(title, [*columns, heading], cells, notes)

    return {
        "families": _families(summary),
        "front": listing("Pareto front", summary["front"], _front_notes(summary)),
        "best": listing("The least error that meets every requirement", *_best(summary)),
    }


def _columns(summary: Summary, narrow: bool) -> dict[str, tuple[str, str]]:
    columns = {
        "layout-satellites-height-size": ("name", "s"),
        "albedo\nerror": ("albedo_error", "error"),
        "noise\nfactor": ("noise_factor", ".3f"),
        "Δv, m/s\na year": ("dv_per_year_m_s", "amount"),
    }
    if narrow:
        return columns
    columns |= {
        "days unaided": ("days_unaided", ".0f"),
        "closest": ("closest_approach_m", "distance"),
        "sample, m": ("ground_sample_m", ".0f"),
    }
    of_payload = {"SNR": ("snr", ".0f"), "Mbit/s": ("data_rate_mbit_s", ".1f")}
    return columns | of_payload if summary["noise"] is None else columns


def _families(summary: Summary) -> Table:
    rows = summary["architectures"]
    counts = Counter((row["family"], row["obstacle"]) for row in rows)
    families = dict.fromkeys(row["family"] for row in rows)
    cells = [
        [family, *(counts[family, obstacle] for obstacle in ("", *OBSTACLES))]
        for family in families
    ]
    notes = ["architectures.csv gives each one's reason."]
    return Table(
        "What can be flown", ["family", "can be\nflown", *OBSTACLES.values()], cells, notes
    )


def _front_notes(summary: Summary) -> list[str]:
    noise = "the payload's" if summary["noise"] is None else f"{summary['noise']:g} a look"
    taken = "of the looks of one instant, over an orbit"
    if spot := summary["spot"]:
        taken = f"of every sunlit pass over {place(spot['lat_deg'], spot['lon_deg'])} in 16 days"
    others = " and ".join(
        f"{INSTRUMENTS[name]} {shown(score['albedo_error'], 'error')}"
        for name, score in summary["baselines"].items()
    )
    compared = f" To compare: {others}." if others else ""
    notes = [f"The albedo error is that {taken}. Noise is {noise}.{compared}"]
    if summary["noise"] is not None:
        notes.append("Add a [payload] table to the scenario for SNR, data rate, mass and power.")
    return notes


def _best(summary: Summary) -> tuple[list[str], list[str]]:
    names, given = summary["best_meeting_requirements"], summary["architectures"][0]
    notes = [] if names else ["None that can be flown meets every requirement of design."]
    if given["flyable"]:
        notes.append(f'"{GIVEN}", the scenario\'s own formation, is listed in any case.')
        names = list(dict.fromkeys([*names, GIVEN]))
    else:
        notes.append(f"The scenario's own formation cannot be flown: {given['why_not']}.")
    return names, notes
