"""Why a target was left out, in words."""

from sim.formation.sight import MAX_SOLAR_ZENITH_DEG
from sim.operator.scheduling.chances import CLUSTER, SUN_MARGIN_DEG, Obstacle, Slot
from sim.tables.operations import Operations
from sim.tables.power import Power

_MOST_NAMED = 3


def reason(
    obstacle: Obstacle,
    operations: Operations,
    power: Power,
    ready_s: int | None,
    rivals: list[Slot],
) -> str:
    """A few words that name the cause, a colon, and the details."""
    high = f"{operations.min_elevation_deg:g}° above its horizon"
    match obstacle:
        case Obstacle.LOW:
            return f"never high enough: the leader does not get {high}"
        case Obstacle.DARK:
            return f"only in the dark: the Sun is under {90 - MAX_SOLAR_ZENITH_DEG:g}° on each pass"
        case Obstacle.SHORT:
            return f"too short: no sunlit pass stays {high} for {operations.min_observation_s:g} s"
        case Obstacle.SUN:
            within_deg = operations.sun_keep_out_deg + SUN_MARGIN_DEG
            return f"too near the Sun: a payload would point within {within_deg:g}° of it"
        case Obstacle.FAST:
            return "too fast: a satellite's wheels could not follow it"
        case Obstacle.NO_PLAN if ready_s is None:
            return "before the plan is on board: no station has a pass in which to send it"
        case Obstacle.NO_PLAN:
            return f"before the plan is on board: nothing can be observed until t = {ready_s} s"
        case Obstacle.BUSY:
            names = list(dict.fromkeys(_name(slot, operations) for slot in rivals))
            more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
            return f"no time: lost to {', '.join(names[:_MOST_NAMED])}{more}"
        case Obstacle.BATTERY:
            return f"battery: it would leave a satellite under {100 * power.reserve_charge:g}%"


def _name(slot: Slot, operations: Operations) -> str:
    if slot.sat == CLUSTER:
        return operations.target[slot.site].name
    return f"a contact with {operations.station[slot.site].name}"
