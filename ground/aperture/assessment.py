"""What a run's antenna lost to control error, and its beam at one moment."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ground.aperture.antenna import decibels
from ground.aperture.beam import Beam
from ground.aperture.flown import Stretch, stretches
from ground.run_summary import open_run
from sim.arrays import Array
from sim.errors import InputError
from sim.tables.aperture import LONGEST_WAVELENGTH_M, SHORTEST_WAVELENGTH_M, Aperture

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Assessment:
    true: Beam
    ideal: Beam
    summary: dict[str, Any]


def assess(
    folder: str | Path,
    wavelength_m: float | None = None,
    at_s: int | None = None,
    watch: Callable[[Array, Array], None] | None = None,
) -> Assessment:
    """The beam is that of second `at_s`, or else of the worst second of the last formation held.

    `watch` is given the times and the losses in dB, a stretch at a time.
    """
    scenario, flown = open_run(Path(folder))
    if flown.keeping is None:
        raise InputError(
            f"the run in {folder} kept no formation, so it has no ideal places to focus from: "
            "fly a scenario with [keeping] enabled = true, such as aperture-4"
        )
    aperture = with_wavelength(scenario.aperture or Aperture(), wavelength_m)
    survey = _Survey(flown.keeping.settle_s, at_s)
    for stretch in stretches(Path(folder), scenario, aperture):
        kept = stretch.antenna.kept_gain()
        survey.add(stretch, kept)
        if watch:
            watch(stretch.t_s, -decibels(kept))
    if survey.chosen is None:
        when = "no second" if at_s is None else f"no second {at_s}"
        raise InputError(f"this run of {flown.duration_s:g} s has {when} with the target in view")

    stretch, row = survey.chosen
    antenna = stretch.antenna.at(row)
    setting = stretch.earth_centre[row], aperture.scene_beams
    true, ideal = (Beam(one, *setting) for one in (antenna, antenna.ideal()))
    summary = {
        "format_version": FORMAT_VERSION,
        **aperture.model_dump(),
        "gain_loss": survey.losses(),
        "t_s": float(stretch.t_s[row]),
        "elements": true.elements,
        "baseline_m": true.baseline_m,
        "range_m": true.range_m,
        "searched_deg": math.degrees(true.searched),
        "true": asdict(true.figures()),
        "ideal": asdict(ideal.figures()),
    }
    return Assessment(true, ideal, summary)


def with_wavelength(aperture: Aperture, wavelength_m: float | None) -> Aperture:
    if wavelength_m is None:
        return aperture
    if not SHORTEST_WAVELENGTH_M <= wavelength_m <= LONGEST_WAVELENGTH_M:
        raise InputError(
            f"the wavelength must be from {SHORTEST_WAVELENGTH_M:g} to {LONGEST_WAVELENGTH_M:g} m, "
            f"not {wavelength_m:g}"
        )
    return aperture.model_copy(update={"wavelength_m": float(wavelength_m)})


class _Survey:
    """Scores the seconds in which the formation is held, and chooses the one to show."""

    def __init__(self, settle_s: float, at_s: int | None) -> None:
        self._settle_s = settle_s
        self._at_s = at_s
        self._seconds, self._total, self._least = 0, 0.0, math.inf
        self._moved_s = 0
        self._rank: tuple[float, ...] = ()
        self.chosen: tuple[Stretch, int] | None = None

    def add(self, stretch: Stretch, kept: Array) -> None:
        held = (stretch.t_s >= self._settle_s) & ~stretch.moving
        self._seconds += int(held.sum())
        self._total += kept[held].sum()
        self._least = kept[held].min(initial=self._least)

        # Held beats not held, then a later formation, fewer survivors, and a greater loss.
        moved_s = self._moved_s + stretch.moving.cumsum()
        self._moved_s = moved_s[-1]
        alive = stretch.antenna.amplitudes.sum(axis=1)
        ranks = np.stack([held, moved_s, -alive, np.where(held, -kept, stretch.t_s)], 1).tolist()
        for row, (t_s, rank) in enumerate(zip(stretch.t_s, map(tuple, ranks), strict=True)):
            if rank > self._rank and self._at_s in (None, t_s):
                self._rank, self.chosen = rank, (stretch, row)

    def losses(self) -> dict[str, Any]:
        if not self._seconds:
            return {"scored_s": 0, "mean_db": None, "max_db": None}
        mean_db, max_db = (0.0 - decibels([self._total / self._seconds, self._least])).tolist()
        return {"scored_s": self._seconds, "mean_db": mean_db, "max_db": max_db}
