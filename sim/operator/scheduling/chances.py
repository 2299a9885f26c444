"""When each target could be observed, and each station reached, if nothing else were planned."""

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from flight.constants import EARTH_RATE
from flight.control.attitude import BRAKING_SHARE, SLEW_MOMENTUM_SHARE
from sim.arrays import Array, Indices, Mask
from sim.astro.vectors import unit
from sim.formation.sight import MAX_SOLAR_ZENITH_DEG
from sim.operator.scheduling.sky import Sky, angle_deg
from sim.operator.scheduling.slews import wheel_reach
from sim.tables.operations import Operations
from sim.tables.vehicle import Vehicle

CLUSTER = -1  # in place of a satellite's number
SUN_MARGIN_DEG = 5.0  # the guard on board acts 3° outside the keep-out
_SAMPLE_S = 2
_MOST_SAMPLES = 256


class Slot(NamedTuple):
    """The whole cluster with a target, or one satellite with a station."""

    site: int
    sat: int
    start_s: int
    end_s: int

    @property
    def length_s(self) -> int:
        return self.end_s - self.start_s

    def during(self, start_s: int, end_s: int) -> "Slot":
        return Slot(self.site, self.sat, start_s, end_s)

    def holds(self, other: "Slot") -> bool:
        return self[:2] == other[:2] and self.start_s <= other.start_s < other.end_s <= self.end_s


class Obstacle(IntEnum):
    """What stops a pass from being used, in the order in which they are tried."""

    LOW = 0
    DARK = 1
    SHORT = 2
    SUN = 3
    FAST = 4
    NO_PLAN = 5
    BUSY = 6
    BATTERY = 7


def target_chances(
    sky: Sky, operations: Operations, vehicles: list[Vehicle]
) -> tuple[list[Slot], dict[int, Obstacle]]:
    """And for each target with a pass that cannot be used, the last obstacle that one met."""
    places, ups = sky.locate(operations.target)
    leader, least_s = sky.track(0), operations.min_observation_s
    limits = np.array([_turning_limits(vehicle) for vehicle in vehicles]).T[..., None]

    def height(which: Indices, t_s: Array) -> Array:
        return (
            90 - angle_deg(leader(t_s) - places[which], ups[which]) - operations.min_elevation_deg
        )

    chances: list[Slot] = []
    obstacles: dict[int, Obstacle] = {}
    for site, start_s, end_s in sky.windows(height, len(places)):
        count = min((end_s - start_s) // _SAMPLE_S + 2, _MOST_SAMPLES)
        t_s = np.linspace(start_s, end_s, count).round()
        sun = sky.sun(t_s)
        good = angle_deg(sun - places[site], ups[site]) < MAX_SOLAR_ZENITH_DEG
        obstacle = Obstacle.SHORT if good.any() else Obstacle.DARK
        if any(_runs(t_s, good, least_s)):
            obstacle, sight = Obstacle.SUN, places[site] - sky.cluster(t_s)
            good &= angle_deg(sight, sun).min(axis=0) > operations.sun_keep_out_deg + SUN_MARGIN_DEG
            if any(_runs(t_s, good, least_s)):
                obstacle = Obstacle.FAST
                good &= (_turning(sky, t_s, sight) < limits).all(axis=(0, 1))
        chances += [Slot(site, CLUSTER, *run) for run in _runs(t_s, good, least_s)]
        obstacles[site] = max(obstacle, obstacles.get(site, obstacle))
    return chances, obstacles


def station_chances(sky: Sky, operations: Operations, vehicles: list[Vehicle]) -> list[Slot]:
    """In order of rising."""
    chances = [
        Slot(site, sat, start_s, end_s)
        for sat, vehicle in enumerate(vehicles)
        for site, start_s, end_s in _station_windows(sky, operations, sat, vehicle)
    ]
    return sorted(chances, key=lambda chance: chance.start_s)


def _station_windows(
    sky: Sky, operations: Operations, sat: int, vehicle: Vehicle
) -> Iterator[tuple[int, int, int]]:
    places, ups = sky.locate(operations.station)
    masks_deg = np.array([station.mask_deg for station in operations.station])
    track, craft = sky.track(sat), vehicle.spacecraft
    apart_deg = angle_deg(np.array(craft.antenna), np.array(craft.payload))
    needed_deg = operations.sun_keep_out_deg + SUN_MARGIN_DEG - craft.antenna_beam_deg / 2

    def margin(which: Indices, t_s: Array) -> Array:
        sight = places[which] - track(t_s)
        above_deg = angle_deg(sight, ups[which]) - 90 - masks_deg[which]
        if needed_deg <= 0:  # the beam still covers a station that the payload must turn from
            return np.asarray(above_deg)
        at_best_deg = 180 - np.abs(180 - angle_deg(sight, sky.sun(t_s)) - apart_deg)
        return np.asarray(np.minimum(above_deg, at_best_deg - needed_deg))

    return sky.windows(margin, len(places))


def _runs(t_s: Array, good: Mask, least_s: float) -> Iterator[tuple[int, int]]:
    for first, after in np.flatnonzero(np.diff(good, prepend=False, append=False)).reshape(-1, 2):
        if t_s[after - 1] - t_s[first] >= least_s:
            yield int(t_s[first]), int(t_s[after - 1])


def _turning(sky: Sky, t_s: Array, sight: Array) -> Array:
    """The inertial rate of each line of sight, and about its acceleration."""
    velocity = np.cross([0.0, 0.0, EARTH_RATE], sight) - sky.cluster(t_s, 1)
    line, range_m = unit(sight), np.linalg.norm(sight, axis=-1)
    rate = np.linalg.norm(np.cross(line, velocity), axis=-1) / range_m
    return np.array([rate, 2 * rate * np.abs(np.vecdot(line, velocity)) / range_m])


def _turning_limits(vehicle: Vehicle) -> tuple[float, float]:
    """The same shares of the wheels as a slew may use, in their weakest direction."""
    wheels = vehicle.wheels
    share = wheel_reach(wheels) / np.linalg.eigvalsh(vehicle.spacecraft.inertia_matrix).max()
    momentum = wheels.momentum_per_rpm * vehicle.flight.max_wheel_rpm
    torque = 1e-3 * wheels.torque_limit_mnm
    return SLEW_MOMENTUM_SHARE * momentum * share, BRAKING_SHARE * torque * share


def shortest_look_s(operations: Operations) -> int:
    return math.ceil(operations.min_observation_s)
