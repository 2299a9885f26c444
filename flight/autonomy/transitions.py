"""The one table that moves between the modes."""

from flight.compat import Final
from flight.modes import ACQUIRE, COAST, DETUMBLE, NADIR, SAFE, TRACK

# Conditions. Each has already passed its persistence count or hysteresis.
ALWAYS: Final = 0x1
TOLD_DETUMBLE: Final = 0x2
TOLD_SAFE: Final = 0x4
TOLD_NADIR: Final = 0x8
TUMBLING: Final = 0x10
WHEEL_UNIT_LOST: Final = 0x20
STEERING_WHEEL_LOST: Final = 0x40
ATTITUDE_LOST: Final = 0x80
ORBIT_LOST: Final = 0x100
LEADER_UNKNOWN: Final = 0x200
OFF_TARGET: Final = 0x400
ON_TARGET: Final = 0x800
TRACKER_STALE: Final = 0x1000
GNSS_STALE: Final = 0x2000
LINK_STALE: Final = 0x4000
CYCLES_FAILING: Final = 0x8000

# What each mode command means. Asking for `track` hands the choice back to the table.
ORDERS: Final = {"detumble": TOLD_DETUMBLE, "safe": TOLD_SAFE, "nadir": TOLD_NADIR, "track": 0}

_ANY: Final = [DETUMBLE, ACQUIRE, TRACK, COAST, NADIR, SAFE]
_TRACKING: Final = [TRACK, COAST]

# (condition, from, to, cause). The first row that applies decides. The wheels' names go in the {}.
TRANSITIONS: Final = [
    (TOLD_DETUMBLE, _ANY, DETUMBLE, "commanded"),
    (TUMBLING, _ANY, DETUMBLE, "more momentum than the wheels can hold"),
    (TOLD_SAFE, _ANY, SAFE, "commanded"),
    (CYCLES_FAILING, _ANY, SAFE, "repeated exceptions"),
    (WHEEL_UNIT_LOST, _ANY, SAFE, "wheel unit silent"),
    (STEERING_WHEEL_LOST, _ANY, SAFE, "{} wheel failed"),
    (ATTITUDE_LOST, _ANY, SAFE, "attitude unknown"),
    (ORBIT_LOST, _ANY, SAFE, "orbit unknown"),
    (TOLD_NADIR, _ANY, NADIR, "commanded"),
    (LEADER_UNKNOWN, _ANY, NADIR, "leader's orbit unknown"),
    (ALWAYS, [DETUMBLE, SAFE, NADIR], ACQUIRE, "ready to point"),
    (OFF_TARGET, _TRACKING, ACQUIRE, "off target"),
    (ON_TARGET, [ACQUIRE], TRACK, "on target"),
    (TRACKER_STALE, _TRACKING, COAST, "no star-tracker fix"),
    (GNSS_STALE, _TRACKING, COAST, "no GNSS fix"),
    (LINK_STALE, _TRACKING, COAST, "no beacon from the leader"),
    (ALWAYS, [COAST], TRACK, "knowledge is fresh again"),
]


def choose(mode: int, conditions: int) -> tuple[int, str]:
    """The mode to be in, and why."""
    conditions |= ALWAYS
    for condition, sources, destination, cause in TRANSITIONS:
        if conditions & condition and mode in sources:
            return destination, cause
    return mode, ""
