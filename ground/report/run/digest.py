"""One pass over a run's recordings, which keeps what the figures need."""

import math
from pathlib import Path

import polars as pl

from flight import flags
from flight.constants import EARTH_RADIUS
from ground import run_folder
from ground.report.run.collectors import Curves, Sample, Spans
from ground.report.theme import PALETTE
from ground.run_folder import ATTITUDE, RATES, STATE, TARGET, WHEELS, xyz
from sim.errors import InputError
from sim.loop.scoring import LOWEST_ELEVATION_DEG
from sim.scenario import Scenario

MOST_SHOWN = len(PALETTE)  # satellites with curves of their own
COMMANDED_RATES = xyz("w_cmd_*_rad_s")
TORQUES = xyz("torque_*_mnm")
_MOST_POSES = 24_000
_MOST_LOOKS = 4_000
_MOST_SPANS = 60_000
_FRAME_STEP_S = 30


class Run:
    """What a section of the report is given."""

    def __init__(self, folder: Path, scenario: Scenario, summary: run_folder.Summary) -> None:
        self.folder = folder
        self.scenario = scenario
        self.summary = summary
        self.count = scenario.satellite_count
        self.duration_s = max(summary.duration_s, 1.0)
        self.period_s = scenario.leader.period_s
        self.shown = _shown_satellites(scenario, summary)
        self.colours = dict(zip(self.shown, PALETTE, strict=False))
        self.others = f"the other {self.count - len(self.shown)}"

        self.errors = Curves(self.shown, self.duration_s)
        self.efforts = Curves(self.shown, self.duration_s)
        self.motion = Curves(self.shown, self.duration_s, signed=True)
        shortest_gap_s = self.duration_s * self.count / _MOST_SPANS
        self.modes = Spans(shortest_gap_s)
        self.roles = Spans(max(shortest_gap_s, 1))
        self.looks = Sample(_MOST_LOOKS)
        self.has_telemetry = True

        frames = min(_MOST_POSES // self.count, 800)
        self.animated_s = min(self.duration_s, max(self.period_s, frames * _FRAME_STEP_S))
        frames = min(frames, max(round(self.animated_s / 15), 250))
        self._frame_step_s = math.ceil(self.animated_s / frames)
        self.poses = pl.DataFrame()

    def add_truth(self, rows: pl.DataFrame) -> None:
        t_s = pl.col("t_s")
        alive = rows.filter(pl.col("mode") != "lost")
        in_view = pl.col("elevation_deg") > LOWEST_ELEVATION_DEG
        self.errors.add(
            alive.select(
                "t_s",
                "sat",
                in_view=pl.when(in_view).then("error_arcmin"),
                out_of_view=pl.when(~in_view).then("error_arcmin"),
            )
        )
        self.efforts.add(alive.select("t_s", "sat", rpm=pl.max_horizontal(pl.col(WHEELS).abs())))
        self.motion.add(alive.select("t_s", "sat", *RATES, *WHEELS))
        self.modes.add(rows.select("t_s", "sat", label="mode"))

        on_ground = pl.sum_horizontal(pl.col(TARGET) ** 2) > (EARTH_RADIUS / 2) ** 2
        looks = alive.filter(in_view & on_ground).select("t_s", "sat", *STATE[:3], *TARGET)
        self.looks.add(looks.drop_nulls())
        is_frame = (t_s % self._frame_step_s == 0) | (t_s == int(self.animated_s))
        poses = rows.filter(is_frame & (t_s <= self.animated_s))
        poses = poses.select("t_s", "sat", "mode", *STATE, *ATTITUDE, *TARGET).drop_nulls()
        self.poses = pl.concat([self.poses, poses], rechunk=True)

    def add_telemetry(self, rows: pl.DataFrame) -> None:
        guided = (pl.col("flags") & flags.NO_GUIDANCE) == 0
        commanded = (pl.when(guided).then(name) for name in COMMANDED_RATES)
        self.motion.add(rows.select("t_s", "sat", *commanded))
        self.efforts.add(rows.select("t_s", "sat", mnm=pl.max_horizontal(pl.col(TORQUES).abs())))
        leading = rows.filter((pl.col("flags") & flags.LEADING) != 0)
        self.roles.add(leading.select("t_s", "sat", label=pl.lit("leading")))


def read_run(folder: Path) -> Run:
    run = Run(folder, *run_folder.open_run(folder))
    of_this_run = pl.col("sat").is_between(0, run.count - 1) & pl.col("t_s").is_between(
        0, run.duration_s
    )
    for rows in run_folder.truth_batches(folder / "truth.csv"):
        run.add_truth(rows.filter(of_this_run))
    try:
        for rows in run_folder.attitude_batches(folder / "telemetry.bin", run.scenario.epoch):
            run.add_telemetry(rows.filter(of_this_run))
    except InputError:
        run.has_telemetry = False
    return run


def _shown_satellites(scenario: Scenario, summary: run_folder.Summary) -> list[int]:
    """All of a small cluster. Of a large one, the first leader and those that pointed worst."""
    worst = {sat.sat: sat.in_view.max_arcmin or 0.0 for sat in summary.satellites}
    followers = sorted(range(1, scenario.satellite_count), key=lambda sat: -worst.get(sat, 0.0))
    return sorted([0, *followers[: MOST_SHOWN - 1]])
