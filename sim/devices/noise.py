"""Seeded random numbers, drawn from NumPy in blocks so that each one costs no Python call."""

from librt.strings import read_f64_le

from flight.compat import Any, Final, Vec3
from flight.maths.vector import add_scaled, cross, scale, unit

_BLOCK_BYTES: Final = 8192


class Noise:
    def __init__(self, generator: Any) -> None:
        self._generator = generator
        self._block = b""
        self._next = _BLOCK_BYTES

    def normal(self) -> float:
        if self._next == _BLOCK_BYTES:
            self._refill()
        self._next += 8
        return read_f64_le(self._block, self._next - 8)

    def _refill(self) -> None:
        numbers = self._generator.standard_normal(_BLOCK_BYTES // 8)
        self._block, self._next = numbers.astype("<f8", copy=False).tobytes(), 0

    def vector(self, sigma: float) -> Vec3:
        return (sigma * self.normal(), sigma * self.normal(), sigma * self.normal())

    def direction(self, length: float = 1.0) -> Vec3:
        return scale(unit(self.vector(1.0)), length)

    def tilted(self, axis: Vec3, angle: float) -> Vec3:
        """A unit vector, turned by that small angle, a random way."""
        return unit(add_scaled(axis, unit(cross(axis, self.direction())), angle))

    def uniform(self) -> float:
        """From 0 to 1."""
        return float(self._generator.random())
