"""How a close formation was held and reshaped: tracks, errors, closest approach and Δv."""

from typing import Any

import numpy as np
import polars as pl

from ground import run_folder
from ground.report.page import Page
from ground.report.run.collectors import Curves, Sample
from ground.report.run.digest import Run
from ground.report.run.time_plot import TimePlot
from ground.report.theme import INK
from ground.report.time_axes import linear_axis, log_axis
from ground.run_folder import PLACE
from ground.run_summary import Keeping
from ground.wording import number
from sim.arrays import Array

_MOST_TRACK_POINTS = 12_000
_AXIS_TITLES = {"x_m": "x, up (m)", "y_m": "y, along track (m)", "z_m": "z, across track (m)"}


class _Digest:
    """One pass over keeping.csv."""

    def __init__(self, run: Run, first: int) -> None:
        self.followers = Curves(run.shown, run.duration_s)
        self.nearest = Curves([0], run.duration_s, signed=True)
        self.tracks = Sample(_MOST_TRACK_POINTS)
        batches = run_folder.keeping_batches(run.folder / "keeping.csv")
        for rows in run_folder.whole_seconds(batches, run.count):
            self.followers.add(
                rows.filter(pl.col("sat") >= first)["t_s", "sat", "error_m", "dv_m_s"]
            )
            gaps_m = least_distances(run_folder.by_second(rows, PLACE, run.count))
            self.nearest.add(rows.filter(sat=0).select("t_s", "sat", gap_m=gaps_m))
            shown = rows.filter(pl.col("sat").is_in(run.shown))
            self.tracks.add(shown.select("t_s", "sat", "moving", *PLACE))


def least_distances(places: Array) -> Array:
    """Between any two of (seconds, satellites, 3), at each second."""
    least = np.full(len(places), np.inf)
    for sat in range(1, places.shape[1]):
        gaps = places[:, :sat] - places[:, sat, None]
        least = np.minimum(least, np.vecdot(gaps, gaps).min(axis=1))
    return np.asarray(np.sqrt(least))


def add_keeping(page: Page, run: Run) -> None:
    if (keeping := run.summary.keeping) is None:
        return
    _add_headlines(page, keeping)
    is_virtual = keeping.structure == "virtual"
    first = 0 if is_virtual or keeping.satellites[0].dv_m_s else 1  # of those that thrust
    origin = "the origin's" if is_virtual else "satellite 0's"
    page.section("Keeping", f"Where the satellites truly were, in {origin} LVLH frame.")
    digest = _Digest(run, first) if (run.folder / "keeping.csv").is_file() else None
    if digest is None or digest.tracks.rows.is_empty():
        page.note("keeping.csv is missing or empty, so only the scores are shown.", warning=True)
    else:
        dotted = " Moves are dotted." if keeping.moves else ""
        page.figure(
            _tracks(run, digest.tracks, "z_m", "Seen from above"),
            _tracks(run, digest.tracks, "x_m", "Seen from the side"),
            caption=f"A ring marks where each track starts, and a disc where it ends.{dotted}",
        )
        datum = "its slot" if is_virtual else "the satellite that it follows"
        page.figure(
            _histories(run, keeping, digest),
            caption=f"Each satellite's error is measured from {datum}. A lost one is not scored.",
        )
    _add_tables(page, keeping, first)


def shade_unscored(plot: TimePlot, keeping: Keeping) -> None:
    if keeping.settle_s:
        plot.shade(0, keeping.settle_s, "settling")
    for move in keeping.moves:
        plot.shade(move.start_s, move.end_s, "move")


def _add_headlines(page: Page, keeping: Keeping) -> None:
    page.headline(
        "Worst position error",
        _cm(keeping.max_m),
        "cm",
        None if keeping.max_m is None else keeping.max_m <= keeping.requirement_m,
        f"{100 * keeping.requirement_m:g} cm required",
    )
    if closest := keeping.closest_approach:
        first, second = closest.sats
        page.headline(
            "Closest approach",
            f"{closest.distance_m:.1f}",
            "m",
            closest.distance_m >= keeping.keep_out_m,
            f"sats {first} and {second}, at {closest.t_s:.0f} s",
        )
    most = max(keeping.satellites, key=lambda sat: sat.dv_m_s)
    page.headline("Most Δv", _mm(most.dv_m_s), "mm/s", detail=f"sat {most.sat}, in all")


def _tracks(run: Run, sample: Sample, upward: str, title: str) -> dict[str, Any]:
    # Lines between points that are far apart on an orbit would cut across the figure.
    mode = "lines" if sample.step_s < run.period_s / 30 else "markers"
    traces = []
    for sat, colour in run.colours.items():
        rows = sample.rows.filter(sat=sat)
        x, y = (rows[name].to_numpy().astype(np.float32) for name in ("y_m", upward))
        moving = rows["moving"].to_numpy() > 0
        common = {"name": f"sat {sat}", "legendgroup": sat, "showlegend": False, "mode": mode}
        for part, dash in ((~moving, "solid"), (moving, "2px,3px")):
            joined = part | np.append(False, part[:-1])
            style = {"line": {"color": colour, "dash": dash}, "marker": {"size": 3}}
            traces.append(common | style | {"x": x, "y": np.where(joined, y, np.nan)})
        ends = {"color": colour, "size": [10, 13], "symbol": ["circle", "circle-open"]}
        style = {"mode": "markers", "marker": ends | {"opacity": 1}, "showlegend": True}
        traces.append(common | style | {"x": x[[-1, 0]], "y": y[[-1, 0]]})
    layout = {
        "title": {"text": title},
        "height": 460,
        "xaxis": linear_axis(_AXIS_TITLES["y_m"]),
        "yaxis": linear_axis(_AXIS_TITLES[upward]) | {"scaleanchor": "x", "zeroline": False},
    }
    return {"data": traces, "layout": layout}


def _histories(run: Run, keeping: Keeping, digest: _Digest) -> dict[str, Any]:
    required_cm = 100 * keeping.requirement_m
    worst_cm = max(required_cm, 100 * digest.followers.peak("error_m"))
    widest_m = max(keeping.keep_out_m, digest.nearest.peak("gap_m"))
    axes = [
        log_axis("Position error (cm)", min(required_cm / 10, 0.1), worst_cm),
        linear_axis("Nearest pair (m)") | {"range": [0, 1.15 * widest_m]},
        linear_axis("Δv used (mm/s)") | {"rangemode": "tozero"},
    ]
    plot = TimePlot(run, axes, 170)
    shade_unscored(plot, keeping)
    plot.add_curves(0, digest.followers, "error_m", "cm", 100)
    plot.add_limit(0, required_cm, f"requirement: {required_cm:g} cm")
    plot.add_line(1, *digest.nearest.curve("gap_m", 0), "nearest pair", INK, "m")
    plot.add_limit(1, keeping.keep_out_m, f"keep-out: {keeping.keep_out_m:g} m")
    plot.add_curves(2, digest.followers, "dv_m_s", "mm/s", 1000)
    return plot.figure()


def _add_tables(page: Page, keeping: Keeping, first: int) -> None:
    page.table(
        [
            *("Satellite", "Follows", "RMS error (cm)", "Worst error (cm)"),
            *("Δv in all (mm/s)", "Δv to hold (mm/s an orbit)", "Requirement"),
        ],
        [
            [
                *(f"sat {sat.sat}", "–" if sat.follows == sat.sat else f"sat {sat.follows}"),
                *(_cm(sat.rms_m), _cm(sat.max_m), _mm(sat.dv_m_s), _mm(sat.dv_per_orbit_m_s)),
                None if sat.max_m is None else sat.max_m <= keeping.requirement_m,
            ]
            for sat in keeping.satellites[first:]
        ],
    )
    if keeping.moves:
        page.table(
            [
                *("Move", "Δv planned, all satellites (mm/s)", "Δv used (mm/s)"),
                *("Worst error on the way (cm)", "Error at its end (cm)"),
            ],
            [
                [
                    f"from {move.start_s:.0f} to {move.end_s:.0f} s{', aborted' * move.aborted}",
                    *(_mm(sum(move.planned_dv_m_s)), _mm(sum(move.dv_m_s))),
                    *(_cm(move.max_m), _cm(move.end_error_m)),
                ]
                for move in keeping.moves
            ],
        )


def _cm(metres: float | None) -> str:
    return number(metres, 2, per=0.01)


def _mm(metres: float | None) -> str:
    return number(metres, 1, per=0.001)
