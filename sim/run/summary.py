"""The scores of a run, as summary.json holds them."""

import math
from collections.abc import Sequence

from sim.attachment import Summary
from sim.loop.cluster import Cluster
from sim.loop.scoring import Score, Tally
from sim.scenario import Scenario

FORMAT_VERSION = 1


def summarise(scenario: Scenario, cluster: Cluster, status: str, failure: str | None) -> Summary:
    scores = cluster.observer.scores
    pointing = _pointing(scores)
    worst = pointing["in_view"]["max_arcmin"]
    return {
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
                "mode": score.mode,
            }
            for sat, score in enumerate(scores)
        ],
    }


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
