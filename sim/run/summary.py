"""The scores of a run, as summary.json holds them."""

import math
from collections.abc import Sequence

from sim.attachment import Summary
from sim.build import is_compiled
from sim.loop.cluster import Cluster
from sim.loop.scoring import Score, Tally
from sim.operator.law import Law
from sim.run.doubts import run_warnings
from sim.scenario import Scenario, scenario_warnings

FORMAT_VERSION = 1


def summarise(
    scenario: Scenario,
    cluster: Cluster,
    status: str,
    failure: str | None,
    law: Law | None,
    loop_s: float,
) -> Summary:
    scores = cluster.observer.scores
    pointing = _pointing(scores)
    worst = pointing["in_view"]["max_arcmin"]
    summary: Summary = {
        "format_version": FORMAT_VERSION,
        "name": scenario.name,
        "status": status,
        "failure": failure,
        "duration_s": max(0.0, math.ceil(cluster.t_s) - 1.0),
        "requirement_arcmin": scenario.requirement_arcmin,
        "passed": status == "complete" and (worst is None or worst <= scenario.requirement_arcmin),
        "pointing": pointing,
        "satellites": [
            {
                "sat": sat,
                **_pointing([score]),
                "pointing": _figures([score.always]),
                "peak_wheel_rpm": score.peak_wheel_rpm,
                "saturated_s": score.saturated_s,
                "mode": score.mode,
            }
            for sat, score in enumerate(scores)
        ],
    }
    if law is not None:
        failed = sorted({failure["sat"] for failure in cluster.observer.law_failures})
        summary["law"] = {"file": law.file, "digest": law.digest, "failed_on": failed}
    doubts = run_warnings(scenario, cluster.observer, summary)
    if law is None and any(vehicle.flight.law for vehicle in scenario.vehicles):
        doubts.append("[flight.law] has settings, but no law was given to the run with --law")
    summary["warnings"] = scenario_warnings(scenario) + doubts
    summary["timing"] = {
        "loop_us_per_sat_step": 1e6 * loop_s / max(1, cluster.cycle * len(scores)),
        "compiled": is_compiled(),
    }
    return summary


def _pointing(scores: Sequence[Score]) -> Summary:
    in_view = _figures([score.in_view for score in scores])
    return {**_figures([score.always for score in scores]), "in_view": in_view}


def _figures(tallies: Sequence[Tally]) -> Summary:
    count = sum(tally.count for tally in tallies)
    if not count:
        return {"rms_arcmin": None, "max_arcmin": None}
    return {
        "rms_arcmin": math.sqrt(sum(tally.sum_of_squares for tally in tallies) / count),
        "max_arcmin": max(tally.largest for tally in tallies),
    }
