"""Prints how a wide formation was held."""

from ground.cli.output import print_table
from sim.astro.timescales import DAY_S
from sim.attachment import Summary


def print_maintenance(summary: Summary, title: str = "Maintenance") -> None:
    from ground.report.maintenance import followers_table, holds_views, keeps_out
    from ground.run_summary import Maintenance

    scores = Maintenance.model_validate(summary)
    how = "with nothing to hold it" if scores.method == "none" else f"by {scores.method}"
    print_table(f"{title}, {how}", *followers_table(scores))
    if (holds := holds_views(scores)) is not None:
        verdict = "met" if holds else "NOT met"
        print(f"Tolerance of {scores.tolerance_deg:g}° in view zenith: {verdict}")
    if near := scores.closest_approach:
        verdict = "kept" if keeps_out(scores) else "BROKEN"
        print(
            f"Keep-out of {scores.keep_out_km:g} km: {verdict}; satellites {near.first} and "
            f"{near.second} came within {near.distance_m / 1e3:.1f} km, "
            f"on day {near.t_s / DAY_S:.1f}"
        )
