"""Whether a scenario's formation can be kept."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sim.keeping.linear import LinearMotion, slots_of
from sim.orbit.elements import Array
from sim.scenario.section import BadKey

if TYPE_CHECKING:
    from sim.scenario.model import Scenario

MAX_KEPT = 64
MAX_MOVED = 16
MAX_ECCENTRICITY = 0.7

_SAMPLES_PER_ORBIT = 360


def check_keeping(scenario: Scenario) -> None:
    """Raises `BadKey`."""
    keeping, followers = scenario.keeping, scenario.satellite_count - 1
    if not keeping.enabled:
        return
    if not 1 <= followers < MAX_KEPT:
        reason = f"keeping needs 2 to {MAX_KEPT} satellites, and there are {followers + 1}"
        raise BadKey(("keeping", "enabled"), reason)
    if scenario.leader.e > MAX_ECCENTRICITY:
        raise BadKey(("leader", "e"), f"keeping needs it to be at most {MAX_ECCENTRICITY}")
    for key in ("follows", "fuel_m_s"):
        if (count := len(getattr(keeping, key))) not in (1, followers):
            reason = f"has {count} values for {followers} followers; give one each, or one"
            raise BadKey(("keeping", key), reason)
    _check_tree(keeping.followed(followers))
    places = orbit_of_places(LinearMotion(scenario), slots_of(scenario))
    if too_far := out_of_range(scenario, places):
        raise BadKey(("formation", scenario.formation.size_key), too_far)


def _check_tree(followed: list[int]) -> None:
    if max(followed) > len(followed):
        reason = f"there is no satellite {max(followed)}; they are numbered 0 to {len(followed)}"
        raise BadKey(("keeping", "follows"), reason)
    for sat in range(1, len(followed) + 1):
        chain = [sat]
        while ahead := followed[chain[-1] - 1]:
            if ahead in chain:
                cycle = " follows ".join(map(str, [*chain[chain.index(ahead) :], ahead]))
                reason = f"has a cycle ({cycle}); every chain must end at satellite 0"
                raise BadKey(("keeping", "follows"), reason)
            chain.append(ahead)


def orbit_of_places(motion: LinearMotion, slots: Array) -> Array:
    """(times, satellites, 3) over one orbit, satellite 0 included."""
    times = np.linspace(0, motion.period_s, _SAMPLES_PER_ORBIT + 1)
    return with_leader(motion.slot_states(slots, times)[..., :3])


def with_leader(followers: Array) -> Array:
    """Puts satellite 0, at the origin, before the followers of (times, followers, n)."""
    return np.pad(followers, ((0, 0), (1, 0), (0, 0)))


def out_of_range(scenario: Scenario, places: Array) -> str | None:
    """Why some follower would lose its differential fixes at those places, if one would."""
    followed = scenario.keeping.followed(scenario.satellite_count - 1)
    links_km = np.linalg.norm(places[:, 1:] - places[:, followed], axis=-1).max(axis=0) / 1e3
    longest, limit_km = int(links_km.argmax()), scenario.sensors.differential_range_km
    if links_km[longest] <= limit_km * (1 + 1e-6):
        return None
    return (
        f"satellite {longest + 1} gets {links_km[longest]:.4g} km from satellite "
        f"{followed[longest]}, which it follows; keeping needs differential GNSS, which reaches "
        f"{limit_km:g} km"
    )
