"""The geometry and wheel loads over time, by column name: for the plots and for geometry.csv."""

from pathlib import Path

import numpy as np

from ground.design.study import Study
from sim.arrays import Array


def series(study: Study) -> dict[str, Array]:
    """Arrays of (time, satellite). A footprint is NaN while the target is out of view."""
    track, looks, (width_m, length_m) = study.track, study.track.looks, study.footprint_m
    return {
        "boresight_deg": np.degrees(track.boresight),
        "view_zenith_deg": np.degrees(looks.view_zenith),
        "azimuth_deg": np.degrees(looks.azimuth),
        "azimuth_from_sun_deg": np.degrees(looks.azimuth_from(track.sun)),
        "solar_zenith_deg": np.broadcast_to(np.degrees(track.sun.view_zenith), width_m.shape),
        "range_km": looks.range_m / 1e3,
        "in_view": looks.in_view.astype(float),
        "footprint_width_m": width_m,
        "footprint_length_m": length_m,
        "altitude_km": track.altitude_m / 1e3,
        "momentum_mnms": study.inertial.momentum_mnms,
        "torque_mnm": study.inertial.torque_mnm,
        "lvlh_momentum_mnms": study.relative.momentum_mnms,
        "lvlh_torque_mnm": study.relative.torque_mnm,
    }


def write_series(study: Study, path: Path) -> None:
    """A row for each satellite at each time. What does not exist is an empty cell."""
    columns = series(study)
    t_s, sat = np.meshgrid(study.track.t_s, range(study.track.states.shape[1]), indexing="ij")
    rows = np.stack([t_s, sat, *columns.values()], axis=-1).reshape(t_s.size, -1)
    layout = "%.10g,%d" + ",%.7g" * len(columns) + "\n"
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(",".join(["t_s", "sat", *columns]) + "\n")
        file.writelines((layout % tuple(row)).replace("nan", "") for row in rows)
