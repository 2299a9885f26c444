"""What every source of an orbit offers."""

from datetime import datetime
from typing import Protocol

from numpy.typing import ArrayLike

from sim.arrays import Array


class Orbit(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def identifier(self) -> str:
        """The catalogue number or international designator; empty if there is none."""

    @property
    def epoch(self) -> datetime:
        """The time of the elements, or the start of the ephemeris."""

    @property
    def end(self) -> datetime | None:
        """The end of the ephemeris; None for elements."""

    def states(self, start: datetime, t_s: ArrayLike) -> tuple[Array, Array]:
        """(n, 3) positions and velocities, GCRF and SI, at `t_s` seconds after `start`.

        Raises InputError for times at which the source says nothing useful.
        """

    def warnings(self, start: datetime, duration_s: float = 0.0) -> list[str]:
        """Reasons to doubt the states over that span."""
