"""How far from their epoch a set of elements, or a single state, may be trusted."""

from datetime import datetime

from flight.constants import EARTH_RADIUS
from sim.arrays import Array
from sim.astro.files.orbit import Orbit
from sim.astro.timescales import DAY_S, elapsed_s, format_utc, utc_after
from sim.errors import InputError

STALE_DAYS = 14
USELESS_DAYS = 90
DECAYED_KM = 60
REENTRY_RADIUS_M = EARTH_RADIUS + 1e3 * DECAYED_KM


def checked_age(orbit: Orbit, age_s: Array) -> float:
    """The age farthest from the epoch, unless it is too far."""
    farthest_s = float(max(age_s.min(initial=0.0), age_s.max(initial=0.0), key=abs))
    if abs(farthest_s) > USELESS_DAYS * DAY_S:
        raise InputError(
            f"{_staleness(orbit, farthest_s)}, and past {USELESS_DAYS} days they say nothing "
            "useful; get elements nearer the time"
        )
    return farthest_s


def age_warnings(orbit: Orbit, start: datetime, duration_s: float) -> list[str]:
    age_s = elapsed_s(orbit.epoch, start)
    farthest_s = max(age_s, age_s + duration_s, key=abs)
    if abs(farthest_s) <= STALE_DAYS * DAY_S:
        return []
    return [f"{_staleness(orbit, farthest_s)}; expect errors of tens of kilometres or more"]


def decayed(orbit: Orbit, age_s: float) -> InputError:
    when = format_utc(utc_after(orbit.epoch, age_s), "minutes")
    return InputError(f"{orbit.name}: by these elements it has decayed by {when}")


def _staleness(orbit: Orbit, age_s: float) -> str:
    return (
        f"{orbit.name}: the elements are stale: they are used {abs(age_s) / DAY_S:.0f} days "
        f"{'after' if age_s > 0 else 'before'} their epoch, {format_utc(orbit.epoch)}"
    )
