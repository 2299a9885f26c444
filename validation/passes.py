"""Passes of real TLEs against skyfield, with grazing ones made by raising the mask."""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.orbit_files import read_orbit, real_tle, saved
from support.skyfield_passes import Reference, errors

from ground.planning.passes import plan_passes
from ground.planning.sites import Site
from ground.planning.track import Sky
from sim.astro.windows import Span

HOURS = 48
GRAZE_DEG = 0.005
SATELLITES = {28057: "CBERS 2", 6251: "Delta 1 debris", 5: "Vanguard 1", 8195: "Molniya 2-14"}
PLACES = [(49.78, 9.97, 310), (-33.15, -70.67, 730), (20.7, -156.3, 3000)]


def compare(number: int, folder: Path) -> tuple[np.ndarray, float]:
    """The errors of every pass, and the length of the shortest."""
    lines, found, lengths = real_tle(number), [], []
    orbit = read_orbit(saved(folder, lines))
    for place in PLACES:
        reference = Reference(lines, *place)
        sky = Sky(Span(orbit.epoch, HOURS * 3600.0), reference.ut1_minus_utc_s)
        lowest_deg = reference.passes(HOURS, 5)[:, 2].min(initial=45)
        for mask_deg in (5, lowest_deg - GRAZE_DEG):
            passes = plan_passes([orbit], [Site("", *place)], sky, mask_deg)["passes"]
            found.append(errors(reference, passes, HOURS, mask_deg))
            lengths += [row["duration_s"] for row in passes if not row["partial"]]
    return np.vstack(found), min(lengths)


if __name__ == "__main__":
    missed = False
    print(f"{'':16}Passes  Shortest s  Worst time s  Worst peak °")
    with tempfile.TemporaryDirectory() as folder:
        for number, name in SATELLITES.items():
            error, shortest_s = compare(number, Path(folder))
            time_s, peak_deg = error[:, :2].max(), error[:, 2].max()
            missed |= time_s > 1 or peak_deg > 0.05
            print(f"{name:16}{len(error):6}{shortest_s:12.1f}{time_s:14.3f}{peak_deg:14.5f}")
    sys.exit(int(missed))
