"""One pass over a run's recordings, which keeps what the figures need."""

import math
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import polars as pl

from flight import flags
from flight.constants import EARTH_RADIUS
from ground import run_folder
from ground.report.run import measures
from ground.report.run.collectors import Curves, Sample, Spans
from ground.report.run.observed import Observed
from ground.report.run.periods import longest_period_s
from ground.report.run.supplies import Supplies
from ground.report.run.tuning import SIGMA, Tuning
from ground.report.theme import PALETTE
from ground.run_folder import ATTITUDE, RATES, STATE, TARGET, joined, xyz
from ground.run_summary import Summary, open_run
from ground.telemetry import Recording
from sim.errors import InputError
from sim.loop.scoring import LOWEST_ELEVATION_DEG
from sim.scenario import Scenario

MOST_SHOWN = len(PALETTE)  # satellites with curves of their own
COMMANDED_RATES = xyz("w_cmd_*_rad_s")
_MOST_POSES = 24_000
_MOST_LOOKS = 4_000
_MOST_SPANS = 60_000
_FRAME_STEP_S = 30


class Run:
    """What a section of the report is given."""

    def __init__(self, folder: Path, scenario: Scenario, summary: Summary) -> None:
        self.folder = folder
        self.scenario = scenario
        self.summary = summary
        self.count = scenario.satellite_count
        self.vehicles = scenario.vehicles
        self.speed_limits_rpm = np.array([one.flight.max_wheel_rpm for one in self.vehicles])
        self.torque_limits_mnm = np.array([one.wheels.torque_limit_mnm for one in self.vehicles])
        names = {name for vehicle in self.vehicles for name in vehicle.wheels.names}
        self.wheel_columns = [f"wheel_{name}_rpm" for name in sorted(names)]
        self.duration_s = max(summary.duration_s, 1.0)
        self.period_s = scenario.leader.period_s
        self.shown = _shown_satellites(scenario, summary)
        self.colours = dict(zip(self.shown, PALETTE, strict=False))
        self.others = f"the other {self.count - len(self.shown)}"

        self.observed = Observed(folder) if summary.operations else None
        self.supplies = Supplies(self.shown, self.duration_s)
        self.errors = Curves(self.shown, _aiming_s(summary))
        self.efforts = Curves(self.shown, self.duration_s)
        self.motion = Curves(self.shown, self.duration_s, signed=True)
        shortest_gap_s = self.duration_s * self.count / _MOST_SPANS
        self.modes = Spans(shortest_gap_s)
        self.attitude_period_s = longest_period_s(scenario, "attitude")
        self.roles = Spans(max(shortest_gap_s, self.attitude_period_s))
        self.looks = Sample(_MOST_LOOKS)
        self.tuning = Tuning(
            scenario, self.shown, self.duration_s, _aiming_s(summary), self.observed
        )
        self.packets: list[str] = []  # the kinds that telemetry.bin holds
        self.unread: dict[str, str] = {}  # why, for each file that the report can do without

        frames = min(_MOST_POSES // self.count, 800)
        self.animated_s = min(self.duration_s, max(self.period_s, frames * _FRAME_STEP_S))
        frames = min(frames, max(round(self.animated_s / 15), 250))
        self._frame_step_s = math.ceil(self.animated_s / frames)
        self.poses = pl.DataFrame()

    def note_unread(self, name: str) -> None:
        is_there = (self.folder / name).exists()
        self.unread[name] = "is not as a run wrote it" if is_there else "is missing"

    def add_truth(self, rows: pl.DataFrame) -> None:
        t_s = pl.col("t_s")
        alive = rows.filter(pl.col("mode") != "lost")
        in_view = pl.col("elevation_deg") > LOWEST_ELEVATION_DEG
        aiming = self.observed.only(alive) if self.observed else alive
        self.errors.add(
            aiming.select(
                "t_s",
                "sat",
                in_view=pl.when(in_view).then("error_arcmin"),
                out_of_view=pl.when(~in_view).then("error_arcmin"),
            )
        )
        rpm = pl.max_horizontal(pl.col(self.wheel_columns).abs())
        share = rpm / self.speed_limits_rpm[alive["sat"]]
        self.efforts.add(alive.select("t_s", "sat", rpm=rpm, speed_share=share))
        self.motion.add(alive.select("t_s", "sat", *RATES, *self.wheel_columns))
        self.tuning.add_truth(alive)
        self.modes.add(rows.select("t_s", "sat", label="mode"))

        on_ground = pl.sum_horizontal(pl.col(TARGET) ** 2) > (EARTH_RADIUS / 2) ** 2
        looks = aiming.filter(in_view & on_ground).select("t_s", "sat", *STATE[:3], *TARGET)
        self.looks.add(looks.drop_nulls())
        is_frame = (t_s % self._frame_step_s == 0) | (t_s == int(self.animated_s))
        poses = rows.filter(is_frame & (t_s <= self.animated_s))
        poses = poses.select("t_s", "sat", "mode", *STATE, *ATTITUDE, *TARGET).drop_nulls()
        self.poses = pl.concat([self.poses, poses], rechunk=True)

    def add_attitude(self, rows: pl.DataFrame) -> None:
        """With the flags of separate wheels joined on."""
        step_s = self.attitude_period_s
        guided = (pl.col("flags") & flags.NO_GUIDANCE) == 0
        commanded = (pl.when(guided).then(name) for name in COMMANDED_RATES)
        self.motion.add(rows.select("t_s", "sat", *commanded, *xyz("wheel_cmd_*_rpm")), step_s)
        failed = pl.col("wheel_flags").fill_null(0).cast(pl.Int64) // 2**flags.FAILED_SHIFT
        mnm = measures.wheel_torque(rows.with_columns(failed=failed), self.vehicles)
        share = mnm / self.torque_limits_mnm[rows["sat"]]
        self.efforts.add(
            rows.select("t_s", "sat", mnm=mnm, torque_share=share).fill_nan(None), step_s
        )
        self.tuning.add_attitude(rows)
        leading = rows.filter((pl.col("flags") & flags.LEADING) != 0)
        self.roles.add(leading.select("t_s", "sat", label=pl.lit("leading")))

    def add_wheels(self, rows: pl.DataFrame) -> None:
        self.motion.add(
            rows.select("t_s", "sat", "^wheel_cmd_.*$"), longest_period_s(self.scenario, "wheels")
        )


def read_run(folder: Path) -> Run:
    run = Run(folder, *open_run(folder))
    with ExitStack() as files:
        try:
            recording = files.enter_context(Recording(folder / "telemetry.bin"))
            run.packets = recording.names
        except InputError:
            recording = None
        _read_truth_and_telemetry(run, recording)
    has_power, has_radio = run.scenario.flown_power, run.scenario.flown_radio
    for name, is_due, batches, add in (
        ("disturbances.csv", True, run_folder.disturbance_batches, run.tuning.add_disturbances),
        ("power.csv", has_power, run_folder.power_batches, run.supplies.add_power),
        ("recorder.csv", has_radio, run_folder.recorder_batches, run.supplies.recorder.add),
        ("arrivals.csv", has_radio, run_folder.arrival_batches, run.supplies.add_arrivals),
    ):
        try:
            for rows in _of_run(run, batches(folder / name) if is_due else ()):
                add(rows)
        except InputError:
            run.note_unread(name)
    if run.observed and not run.observed.is_known:
        run.note_unread("observations.csv")
    return run


def _read_truth_and_telemetry(run: Run, recording: Recording | None) -> None:
    def packets(name: str) -> Iterator[pl.DataFrame]:
        if recording:
            yield from _of_run(run, run_folder.packet_batches(recording, name, run.scenario.epoch))

    truth = _of_run(run, run_folder.truth_batches(run.folder / "truth.csv", run.wheel_columns))
    truth = joined(truth, packets("attitude"), [*measures.ESTIMATED, "early_s"])
    for add, batches in (
        (run.add_truth, joined(truth, packets("estimate"), SIGMA)),
        (run.add_attitude, joined(packets("attitude"), packets("wheels"), ["wheel_flags"])),
        (run.add_wheels, packets("wheels")),
        (run.tuning.add_status, packets("status")),
        (run.tuning.add_estimate, packets("estimate")),
    ):
        for rows in batches:
            add(rows)


def _of_run(run: Run, batches: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """A packet from before its satellite's clock was set lies outside the run, for one."""
    is_ours = (
        pl.col("sat").is_between(0, run.count - 1),
        pl.col("t_s").is_between(0, run.duration_s),
    )
    return (rows.filter(is_ours) for rows in batches)


def _shown_satellites(scenario: Scenario, summary: Summary) -> list[int]:
    """All of a small cluster. Of a large one, the first leader and those that pointed worst."""
    worst = {sat.sat: sat.in_view.max_arcmin or 0.0 for sat in summary.satellites}
    followers = sorted(range(1, scenario.satellite_count), key=lambda sat: -worst.get(sat, 0.0))
    return sorted([0, *followers[: MOST_SHOWN - 1]])


def _aiming_s(summary: Summary) -> float:
    """For how long there was a target to aim at."""
    if summary.operations is None:
        return max(summary.duration_s, 1.0)
    return max(sum(one.end_s - one.start_s for one in summary.operations.observations), 1.0)
