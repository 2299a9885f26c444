"""Each satellite loads only its own side of formation keeping, to spare the heap."""

from flight.compat import Callable
from flight.parts import Parts


def keeping_stages(parts: Parts) -> list[Callable[[], None]]:
    """One for each cycle of a second."""
    if parts.config.sat == 0:
        from flight.keeping.leader import Leader

        return Leader(parts).stages
    from flight.keeping.follower import Follower

    return Follower(parts).stages
