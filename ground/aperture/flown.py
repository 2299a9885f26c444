"""The antenna at each second of a run, in the LVLH frame of the formation's origin."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from flight.constants import EARTH_RADIUS
from ground import run_folder
from ground.aperture.antenna import Antenna
from ground.geometry import rotated
from ground.run_folder import ATTITUDE, IDEAL_PLACE, PLACE, STATE, TARGET, by_second
from sim.arrays import Array, Mask
from sim.astro.relative import from_lvlh, lvlh_axes
from sim.astro.vectors import unit
from sim.loop.scoring import LOWEST_ELEVATION_DEG
from sim.scenario import Scenario
from sim.tables.aperture import Aperture


class Stretch(NamedTuple):
    """The first axis of everything here is time."""

    t_s: Array
    moving: Mask
    antenna: Antenna
    earth_centre: Array


def stretches(folder: Path, scenario: Scenario, aperture: Aperture) -> Iterator[Stretch]:
    """Only the seconds in which a satellite is alive and all have the target in view."""
    count = scenario.satellite_count
    in_view = (pl.col("elevation_deg") > LOWEST_ELEVATION_DEG).all()
    alive = pl.col("mode") != "lost"
    payloads = np.array([vehicle.spacecraft.payload for vehicle in scenario.vehicles])
    for batch in run_folder.whole_seconds(_joined(folder), count):
        rows = batch.filter((in_view & alive.any()).over("t_s")).with_columns(alive=alive)
        if len(rows):
            yield _stretch(rows, scenario, aperture, payloads)


def _joined(folder: Path) -> Iterator[pl.DataFrame]:
    """truth.csv and keeping.csv, side by side."""
    truth = run_folder.truth_batches(folder / "truth.csv")
    keeping = run_folder.keeping_batches(folder / "keeping.csv")
    for rows in run_folder.joined(truth, keeping, [*PLACE, *IDEAL_PLACE, "moving"]):
        yield rows.drop_nulls()


def _stretch(
    rows: pl.DataFrame, scenario: Scenario, aperture: Aperture, payloads: Array
) -> Stretch:
    def block(columns: list[str]) -> Array:
        return by_second(rows, columns, scenario.satellite_count)

    # The origin is found from a satellite: from the first living one, if it may have left 0 behind.
    alive, ideal_places = block(["alive"])[..., 0], block(IDEAL_PLACE)
    chosen = np.arange(len(alive)), alive.argmax(axis=1) * scenario.keeping.has_peers
    state = block(STATE)[chosen]
    origin = from_lvlh(state, np.pad(-block(PLACE)[chosen], ((0, 0), (0, 3))))
    lvlh = lvlh_axes(origin)
    earth_centre = np.vecdot(lvlh, -origin[:, None, :3])
    target = np.vecdot(lvlh, block(TARGET)[:, :1]) + earth_centre
    sights = target[:, None] - ideal_places

    # Satellites that each look at Earth's centre are focused on the ground below the origin.
    ground_m = EARTH_RADIUS * (1 - scenario.flattening * lvlh[:, 0, 2:] ** 2)
    is_on_ground = np.linalg.norm(target - earth_centre, axis=-1, keepdims=True) > ground_m / 2
    antenna = Antenna(
        places=block(PLACE),
        axes=rotated(block(ATTITUDE), payloads) @ lvlh.mT,
        ideal_places=ideal_places,
        ideal_axes=unit(sights),
        amplitudes=alive,
        focus=np.where(is_on_ground, target, earth_centre + ground_m * [1, 0, 0]),
        wavelength_m=aperture.wavelength_m,
        element_width=math.radians(aperture.element_beam_width_deg),
    )
    t_s, moving = block(["t_s", "moving"])[:, 0].T
    return Stretch(t_s, moving > 0, antenna, earth_centre)
