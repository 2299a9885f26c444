"""Times Boresight against Basilisk on the same job."""

from hil.peer.race import compare, rows

__all__ = ["compare", "rows"]
