"""Optimises rings of 4 to 16, then moves nine to their winner and measures the flown beam.

Exits with 1 on any miss.
"""

import sys
import tempfile

from harness import varied

from ground.aperture import assess
from ground.aperture.optimise import optimise
from sim.run import fly

WANTED_DB = -3.5 - 3  # for nine


def ring(count, **changes):
    """`aperture-4`, with more on its circle."""
    formation, keeping = {"per_ring": count - 1}, {"keep_out_m": 20}
    scene = {"scene_beams": 10}
    return varied("aperture-4", formation=formation, keeping=keeping, aperture=scene, **changes)


def searched(count, seed=1):
    optimum = optimise(ring(count, seed=seed))
    before, after = optimum.summary["before"], optimum.summary["after"]
    widths = [width / before["beam_width_deg"][1] for width in after["beam_width_deg"]]
    print(
        f"{count:10}{seed:6}{before['peak_sidelobe_db']:10.2f}{after['peak_sidelobe_db']:10.2f}"
        f"{widths[0]:8.3f}{widths[1]:7.3f}{after['closest_approach_m']:11.1f}",
        flush=True,
    )
    is_kept = widths[1] < 1.005 and after["closest_approach_m"] >= 20
    return optimum, is_kept and (count != 9 or after["peak_sidelobe_db"] <= WANTED_DB)


def flown(formation):
    """From the ring, through the move, and round one more orbit."""
    move = {"do": "reconfigure", "at_s": 300, "formation": formation.model_dump()}
    with tempfile.TemporaryDirectory() as folder:
        summary = fly(ring(9, command=[move], duration_s=11_700), folder)
        (record,) = summary["keeping"]["moves"]
        times_s = range(record["end_s"], record["end_s"] + 5801, 580)
        levels_db = [assess(folder, at_s=t).summary["true"]["peak_sidelobe_db"] for t in times_s]
    print(
        f"moved for {1000 * max(record['dv_m_s']):.0f} mm/s at most, and no nearer than "
        f"{summary['keeping']['closest_approach']['distance_m']:.1f} m; the flown peak sidelobe "
        f"over the next orbit is {min(levels_db):.2f} to {max(levels_db):.2f} dB"
    )
    return summary["passed"] and max(levels_db) <= WANTED_DB


if __name__ == "__main__":
    print("satellites  seed before dB  after dB   widths, × ring  closest m")
    found = {count: searched(count) for count in (4, 6, 9, 12, 16)}
    others = [searched(9, seed) for seed in range(2, 6)]
    verdicts = [verdict for _, verdict in [*found.values(), *others]]
    sys.exit(not all([*verdicts, flown(found[9][0].scenario.formation)]))
