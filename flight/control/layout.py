"""What a set of wheel axes can do. It is worked out at boot, and again when a wheel fails."""

from flight.compat import Final, Vec3
from flight.maths.vector import (
    ZERO,
    add_outer,
    add_scaled,
    cross,
    diagonal,
    dot,
    inverse,
    norm,
    perpendicular,
    transform,
    unit,
)

_LEAST_REACH: Final = 0.04  # a wheel this little out of the others' plane is in it


class Layout:
    """`axes` has a zero vector in place of each wheel that has failed."""

    def __init__(self, axes: list[Vec3]) -> None:
        self.axes = axes
        self.dead_axes = _unreached(axes)  # about which no wheel can turn the body
        gram = diagonal(0.0)
        for axis in axes + self.dead_axes:
            gram = add_outer(gram, axis, 1.0)
        gram = inverse(gram)
        # The pseudo-inverse: each wheel's part of a vector, with the least sum of squares.
        self.rows = [transform(gram, axis) for axis in axes]
        # The largest vector, in any direction that they reach, that asks at most 1 of each.
        self.reach = 1.0 / (max([norm(row) for row in self.rows]) or 1.0)
        self.has_spare = len([axis for axis in axes if axis != ZERO]) + len(self.dead_axes) > 3

    def total(self, parts: list[float]) -> Vec3:
        total = ZERO
        for wheel in range(len(parts)):
            total = add_scaled(total, self.axes[wheel], parts[wheel])
        return total

    def idle_pattern(self) -> list[float]:
        """Speeds of at most 1 that hold no momentum, with the slowest as fast as can be."""
        count = len(self.axes)
        best, best_worth = [0.0] * count, 0.0
        for choice in range(1 << count - 1 if self.has_spare else 0):
            signs = [-1.0 if choice >> wheel & 1 else 1.0 for wheel in range(count)]
            total = self.total(signs)
            pattern = [
                0.0 if axis == ZERO else sign - dot(row, total)
                for axis, row, sign in zip(self.axes, self.rows, signs)
            ]
            peak = max([abs(speed) for speed in pattern])
            if peak > 0.1:
                pattern = [speed / peak for speed in pattern]
                worth = sum([abs(speed) ** 0.5 for speed in pattern])
                if worth > best_worth + 1e-3:
                    best, best_worth = pattern, worth
        return best


def _unreached(axes: list[Vec3]) -> list[Vec3]:
    working = [axis for axis in axes if axis != ZERO]
    if not working:
        return list(diagonal(1.0))
    normal = ZERO
    for axis in working:
        if norm(cross(working[0], axis)) > norm(normal):
            normal = cross(working[0], axis)
    if norm(normal) < _LEAST_REACH:
        across = perpendicular(working[0])
        return [across, cross(working[0], across)]
    normal = unit(normal)
    return [] if max([abs(dot(axis, normal)) for axis in working]) > _LEAST_REACH else [normal]
