"""Adds thrusters and differential GNSS to a run, and scores how the formation is kept."""

from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from flight.compat import Vec3
from flight.constants import CYCLES_PER_SECOND
from flight.maths.vector import cross
from sim.attachment import Attachment, Summary
from sim.devices.differential import DifferentialReceiver
from sim.devices.noise import Noise
from sim.devices.thrusters import SimulatedThrusters
from sim.formation.linear import LinearMotion, slots_of
from sim.keeping.places import placed
from sim.keeping.reference import Reference
from sim.keeping.scores import Scores, Stretch
from sim.loop.cluster import Cluster
from sim.operator.keeping.configuration import acceleration_m_s2, bases_of
from sim.operator.keeping.survey import Survey
from sim.scenario import Scenario

COLUMNS = [
    "t_s", "sat", "follows", "x_m", "y_m", "z_m", "ref_x_m", "ref_y_m", "ref_z_m",
    "error_m", "dv_m_s", "moving",
]  # fmt: skip

_REFUSED = {"reconfigure": "a move", "abort": "an abort"}
_SECONDS_PER_STRETCH = 600
_NOISE_STREAM = 1  # apart from the run's own, so that keeping leaves the other noise alone
_MORE_NOISE_STREAM = 2  # and so that a receiver's further channels leave the first one's alone


class FormationKeeping(Attachment):
    """Adds `keeping` to the summary and, given a folder, writes keeping.csv there."""

    def __init__(self, scenario: Scenario, folder: Path | None) -> None:
        motion, followers = LinearMotion(scenario), scenario.satellite_count - 1
        self._scenario = scenario
        self._folder = folder
        self._bases = [bases_of(scenario, sat) for sat in range(followers + 1)]
        self._survey = Survey(followers)
        self._reference = Reference(motion, slots_of(scenario))
        self._scores = Scores(scenario, motion.period_s)
        self._receivers: list[DifferentialReceiver] = []
        self._thrusters: list[SimulatedThrusters] = []
        self._offsets: list[Vec3] = []  # from the centre of mass to the thrusters, times the mass
        self._table: BinaryIO | None = None
        self._rows: list[tuple[float, ...]] = []
        self._refusals: list[Summary] = []
        self._dodges: list[Summary] = []

    def attach(self, cluster: Cluster) -> None:
        scenario, satellites = self._scenario, cluster.satellites
        keeping = scenario.keeping
        fuel = keeping.tanks(len(satellites))
        for sat, vehicle in enumerate(scenario.vehicles):
            noise = Noise(np.random.default_rng([_NOISE_STREAM, sat, scenario.seed]))
            spec = acceleration_m_s2(scenario, sat), keeping.least_pulse_us, keeping.thrust_error
            self._thrusters.append(SimulatedThrusters(*spec, fuel[sat], noise))
            if keeping.thrust_offset_mm:
                moment = 1e-3 * keeping.thrust_offset_mm * vehicle.spacecraft.mass_kg
                self._offsets.append(noise.direction(moment))
            more = Noise(np.random.default_rng([_MORE_NOISE_STREAM, sat, scenario.seed]))
            noises = noise, more if keeping.has_peers else None
            self._receivers.append(
                DifferentialReceiver(vehicle.sensors, scenario.link, sat, *noises)
            )
        if self._folder is not None:
            self._table = (self._folder / "keeping.csv").open("wb")
            self._table.write(",".join(COLUMNS).encode() + b"\n")

    def before_cycle(self, cluster: Cluster) -> None:
        if cluster.cycle % CYCLES_PER_SECOND:
            return
        t_s = cluster.t_s
        sharing = {one.sat: one.craft for one in cluster.satellites if one.shares_phases()}
        for sat, rover in sharing.items():
            bases = [(base, sharing[base]) for base in self._bases[sat] if base in sharing]
            fix = self._receivers[sat].measure(cluster.time_ms, rover, bases, cluster.plant.sky)
            cluster.satellites[sat].ports.sensors.deliver(fix)
        for satellite, thrusters in zip(cluster.satellites, self._thrusters, strict=True):
            craft, is_alive = satellite.craft, not satellite.is_lost
            self._rows.append((*craft.position, *craft.velocity, thrusters.used_m_s, is_alive, t_s))
            commands, stuck = satellite.ports.thruster.collect(), "".join(satellite.stuck_axes)
            craft.thrust = thrusters.fire(commands, satellite.body.attitude, stuck)
            if self._offsets:
                satellite.thrust_torque = cross(self._offsets[satellite.sat], thrusters.push)
        if len(self._rows) >= _SECONDS_PER_STRETCH * len(self._thrusters):
            self._score()

    def hear(self, packets: list[bytes], events: list[dict[str, Any]]) -> None:
        for packet in packets:
            self._survey.hear(packet)
        move = self._survey.move
        if move is not None and move.end_s and move is not self._reference.move:
            self._score()
            self._reference.follow(move)
        for event in events:
            name, t_s = event["event"], event["t_s"]
            if name in _REFUSED and event["status"] == "refused":
                self._refusals.append({"t_s": t_s, "do": name, "reason": event["reason"]})
            if name == "dodge":
                self._dodges.append({key: event[key] for key in ("t_s", "sat", "neighbour")})

    def close(self) -> None:
        try:
            self._score()
        finally:
            if self._table is not None:
                self._table.close()

    def summarise(self, summary: Summary) -> None:
        heard = {"refusals": self._refusals, "dodges": self._dodges}
        summary["keeping"] = keeping = self._scores.summary() | heard
        for refusal in self._refusals:
            summary["warnings"].append(
                f"satellite 0 refused {_REFUSED[refusal['do']]} at {refusal['t_s']:.0f} s: "
                f"{refusal['reason']}"
            )
        if keeping["max_m"] is None:
            summary["warnings"].append(
                "keeping was not scored: its scores start at "
                f"keeping.settle_s = {keeping['settle_s']:g} s, and pause during a move"
            )
        summary["passed"] = summary["passed"] and keeping["passed"]

    def _score(self) -> None:
        rows = np.array(self._rows).reshape(-1, len(self._bases), 9)
        self._rows.clear()
        rows = rows[np.isfinite(rows).all(axis=(1, 2))]  # a run may end by diverging
        if not len(rows):
            return
        t_s, alive = rows[:, 0, 8], rows[..., 7] > 0
        ideal, moving = self._reference.places(t_s), self._reference.is_moving(t_s)
        place, follows, error = placed(self._scenario.keeping, rows[..., :6], ideal, alive)
        stretch = Stretch(t_s, moving, place, ideal, error, rows[..., 6], alive, follows)
        self._scores.add(stretch, self._reference.move)
        if self._table is not None:
            self._write(self._table, stretch)

    def _write(self, table: BinaryIO, stretch: Stretch) -> None:
        import polars

        columns = np.broadcast_arrays(
            stretch.t_s[:, None].astype(int), np.arange(len(self._bases)), stretch.follows,
            *np.moveaxis(stretch.place_m, -1, 0), *np.moveaxis(stretch.ideal_m, -1, 0),
            stretch.error_m, stretch.dv_m_s, stretch.moving[:, None].astype(int),
        )  # fmt: skip
        frame = polars.DataFrame([column.ravel() for column in columns], schema=COLUMNS)
        frame.write_csv(table, include_header=False, float_precision=7)
