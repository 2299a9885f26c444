"""Slots whose antenna has low sidelobes all round the orbit.

Relative motion is linear. So if every slot is a mix of the same two, the array that the ground sees
is at all times one flat layout, turned and stretched. Its beam is turned and stretched likewise,
and its sidelobes never change. The two are taken from the starting formation, whose resolution at
each point of the orbit is thereby kept; only the flat layout is searched for.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flight.constants import EARTH_RADIUS
from ground.aperture.antenna import Antenna
from ground.aperture.beam import Beam
from ground.aperture.layout import STARTS, Search, narrowest_width
from ground.aperture.wording import Summary
from sim.arrays import Array
from sim.astro.vectors import unit
from sim.errors import InputError, RunError
from sim.formation.linear import LinearMotion, formation_of, slots_of
from sim.formation.spacing import least_gap, orbit_of_places, with_leader
from sim.scenario import Scenario, parse_scenario
from sim.tables.aperture import USUAL_SCENE_BEAMS, Aperture

FORMAT_VERSION = 1
FEWEST, MOST = 4, 16

_LOOKS = 12  # round the orbit, at which a beam is measured
_FLAT = 0.02  # a formation's extent in a further dimension is ignored below this share
_SCENE_MARGIN = 1.01  # a flown beam is not quite as wide as the ideal one
# Beyond the keep-out distance, for the margins that the planning of a move adds.
_SPARE_M, _SPARE_SHARE = 1.5, 0.005


@dataclass(frozen=True)
class Optimum:
    scenario: Scenario
    summary: Summary


def prepare(scenario: Scenario) -> Scenario:
    """With keeping on and a scene stated. Raises `InputError` if it cannot be optimised."""
    if not FEWEST <= scenario.satellite_count <= MOST:
        raise InputError(
            f"--optimise lays out {FEWEST} to {MOST} satellites, "
            f"and {scenario.name} has {scenario.satellite_count}"
        )
    table = scenario.model_dump()
    table["keeping"]["enabled"] = True
    table["aperture"] = {"scene_beams": USUAL_SCENE_BEAMS} | table.get("aperture", {})
    try:
        return parse_scenario(table)
    except InputError as error:
        raise InputError(f"--optimise needs a formation that can be kept: {error}") from None


def optimise(
    scenario: Scenario, report: Callable[[float], None] = lambda done: None, starts: int = STARTS
) -> Optimum:
    """`report` is told how many of the search's starts are done."""
    start = prepare(scenario)
    judge, keep_out_m = _Judge(start), start.keeping.keep_out_m
    slots = slots_of(start)
    before = judge.figures(slots)
    basis = _basis(judge, slots, before["beam_width_deg"][0])
    tracks = orbit_of_places(judge.motion, basis)[::2, 1:]
    apart_m = keep_out_m + _SPARE_M + _SPARE_SHARE * before["baseline_m"]
    gauges = tracks @ tracks.mT / apart_m**2
    search = Search(start.satellite_count, gauges, _SCENE_MARGIN * judge.scene_beams / 2)

    candidates = [(before, start)] if before["closest_approach_m"] >= keep_out_m else []
    if (points := search.run(start.seed, starts, report)) is not None:
        found = _with_slots(start, _from_the_middle(points) @ basis)
        candidates.append((judge.figures(slots_of(found)), found))
    if not candidates:
        raise RunError(
            f"no layout was found that keeps {start.satellite_count} satellites {keep_out_m:g} m "
            "apart at this resolution; start from a wider formation, or lower keep_out_m"
        )
    after, best = min(candidates, key=lambda one: _sidelobe_db(one[0]))
    summary = {
        "format_version": FORMAT_VERSION,
        **judge.aperture.model_dump(),
        "elements": start.satellite_count,
        "keep_out_m": keep_out_m,
        "improved": best is not start,
        "before": before,
        "after": after,
    }
    return Optimum(best, summary)


def _sidelobe_db(figures: Summary) -> float:
    level_db: float | None = figures["peak_sidelobe_db"]
    return -math.inf if level_db is None else level_db


def _basis(judge: "_Judge", slots: Array, narrow_deg: float) -> Array:
    """The one or two slots that the formation is made of, scaled to a half-power width of 1.

    A formation that needs more gives way to a circle, as fine as it is in its narrow direction.
    """
    everyone = np.vstack([np.zeros(5), slots])
    seen = orbit_of_places(judge.motion, slots)[..., 1:].swapaxes(0, 1).reshape(len(everyone), -1)
    mixes, extents, _ = np.linalg.svd(seen - seen.mean(axis=0), full_matrices=False)
    dimensions = int((extents > _FLAT * extents[0]).sum())
    if dimensions > 2:
        turns = np.exp(2j * np.pi * np.arange(len(everyone)) / len(everyone))
        radial = np.abs(slots).max() * (turns[1:] - 1)[:, None].view(float)
        ring = np.column_stack([radial, np.zeros(len(slots)), 2 * radial])
        return _basis(judge, ring * judge.figures(ring)["beam_width_deg"][1] / narrow_deg, 0)
    if not dimensions:
        raise InputError("the satellites are all in one place, so there is no resolution to keep")
    points = mixes[:, :dimensions] * math.sqrt(len(everyone))
    return np.asarray(np.linalg.pinv(points * narrowest_width(points)) @ everyone)


def _from_the_middle(points: Array) -> Array:
    """The followers' points, with the one nearest the centre as satellite 0."""
    order = np.argsort(np.linalg.norm(points - points.mean(axis=0), axis=1))
    return np.asarray(points[order[1:]] - points[order[0]])


def _with_slots(start: Scenario, slots: Array) -> Scenario:
    table = start.model_dump()
    table["formation"] = formation_of(slots).model_dump()
    table["name"] = f"{start.name[:180]}-optimised"
    table["description"] = f"{start.name[:180]}, laid out for low sidelobes"
    try:
        return parse_scenario(table)
    except InputError as error:
        raise RunError(f"the best layout cannot be flown: {error}") from None


class _Judge:
    """Measures the ideal beam below the origin, with exact distances, as a run's is measured."""

    def __init__(self, scenario: Scenario) -> None:
        self.motion = motion = LinearMotion(scenario)
        self.aperture = scenario.aperture or Aperture()
        self.scene_beams = self.aperture.scene_beams or USUAL_SCENE_BEAMS
        self._t_s = np.arange(_LOOKS) * motion.period_s / _LOOKS
        self._radii_m = motion.radii_m(self._t_s)

    def figures(self, slots: Array) -> Summary:
        """The worst of each over the orbit."""
        places = with_leader(self.motion.slot_states(slots, self._t_s)[..., :3])
        beams = [self._beam(*look) for look in zip(places, self._radii_m, strict=True)]
        figures = [beam.figures() for beam in beams]
        sidelobes_db = [one.peak_sidelobe_db for one in figures if one.peak_sidelobe_db is not None]
        return {
            "peak_sidelobe_db": max(sidelobes_db, default=None),
            "beam_width_deg": np.max([one.beam_width_deg for one in figures], axis=0).tolist(),
            "baseline_m": max(beam.baseline_m for beam in beams),
            "closest_approach_m": least_gap(orbit_of_places(self.motion, slots))[0],
        }

    def _beam(self, places: Array, radius_m: float) -> Beam:
        focus = np.array([EARTH_RADIUS - radius_m, 0.0, 0.0])
        axes = unit(focus - places)
        width = math.radians(self.aperture.element_beam_width_deg)
        amplitudes, wavelength_m = np.ones(len(places)), self.aperture.wavelength_m
        antenna = Antenna(places, axes, places, axes, amplitudes, focus, wavelength_m, width)
        return Beam(antenna, [-radius_m, 0.0, 0.0], self.scene_beams)
