"""Seeded random numbers, drawn from NumPy in blocks so that each one costs a list look-up."""

from flight.compat import Any, Final, Vec3
from flight.maths.vector import scale, unit

_BLOCK: Final = 512


class Noise:
    def __init__(self, generator: Any) -> None:
        self._generator = generator
        self._block: list[float] = []
        self._next = _BLOCK

    def normal(self) -> float:
        if self._next == _BLOCK:
            self._block = self._generator.standard_normal(_BLOCK).tolist()
            self._next = 0
        self._next += 1
        return self._block[self._next - 1]

    def vector(self, sigma: float) -> Vec3:
        return (sigma * self.normal(), sigma * self.normal(), sigma * self.normal())

    def direction(self, length: float = 1.0) -> Vec3:
        return scale(unit(self.vector(1.0)), length)

    def uniform(self) -> float:
        """From 0 to 1."""
        return float(self._generator.random())
