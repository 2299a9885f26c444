"""How near and how far the satellites get: the keep-out distance, and the reach of a fix."""

import numpy as np

from sim.arrays import Array
from sim.formation.linear import LinearMotion
from sim.tables.model import Scenario

_SAMPLES_PER_ORBIT = 360


def orbit_of_places(motion: LinearMotion, slots: Array) -> Array:
    """(times, satellites, 3) over one orbit, satellite 0 included."""
    times = np.linspace(0, motion.period_s, _SAMPLES_PER_ORBIT + 1)
    return with_leader(motion.slot_states(slots, times)[..., :3])


def with_leader(followers: Array) -> Array:
    """Puts satellite 0, at the origin, before the followers of (times, followers, n)."""
    return np.pad(followers, ((0, 0), (1, 0), (0, 0)))


def least_gap(places: Array) -> tuple[float, int, int]:
    """The least distance between two of (times, satellites, 3), and which two."""
    first, second = np.triu_indices(places.shape[1], 1)
    nearest = nearest_points(places[:, second] - places[:, first])
    gaps_m = np.linalg.norm(nearest, axis=-1).min(axis=0)
    pair = gaps_m.argmin()
    return float(gaps_m[pair]), int(first[pair]), int(second[pair])


def too_close(scenario: Scenario, places: Array) -> str | None:
    """Why those places break the keep-out distance, if they do."""
    (gap_m, first, second), limit_m = least_gap(places), scenario.keeping.keep_out_m
    if gap_m >= limit_m:
        return None
    return (
        f"satellites {first} and {second} come within {gap_m:.1f} m; "
        f"the keep-out distance is {limit_m:g} m"
    )


def nearest_points(gaps: Array) -> Array:
    """On the chord from each vector to the next in time, the point nearest to the origin."""
    chords = np.diff(gaps, axis=0)
    share = -np.vecdot(gaps[:-1], chords) / (np.vecdot(chords, chords) + 1e-12)
    return np.asarray(gaps[:-1] + share.clip(0, 1)[..., None] * chords)


def out_of_range(scenario: Scenario, places: Array) -> str | None:
    """Why some follower would lose its differential fixes at those places, if one would."""
    followed = scenario.keeping.followed(scenario.satellite_count - 1)
    links_km = np.linalg.norm(places[:, 1:] - places[:, followed], axis=-1).max(axis=0) / 1e3
    limits_km = [vehicle.sensors.differential_range_km for vehicle in scenario.vehicles[1:]]
    longest = int((links_km - limits_km).argmax())
    limit_km = limits_km[longest]
    if links_km[longest] <= limit_km * (1 + 1e-6):
        return None
    return (
        f"satellite {longest + 1} gets {links_km[longest]:.4g} km from satellite "
        f"{followed[longest]}, which it follows; keeping needs differential GNSS, which reaches "
        f"{limit_km:g} km"
    )
