"""Points on a line or a plane whose pattern has the lowest sidelobes.

Directions u are counted in half-power widths, and a point q adds exp(i q·u) to the field. There are
many local optima. So BFGS takes each of many starts down a smooth maximum, with the limits
as penalties, and SLSQP finishes the best few on the true maximum, with the limits exact.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize

from sim.arrays import Array

STARTS = 500
_FRESH_SHARE = 0.4  # the later starts are good layouts with one point moved
_KEPT, _FINISHED = 10, 5
_NULL = 1.0  # widths from the focus, where the main lobe is over
_COARSE, _FINE = 0.25, 0.08  # widths between samples
_SHARPNESS = 60.0
_MANY = 9  # fewer points have lobes of more nearly one height, which take finer work to tell apart
_PENALTY = 30.0
_MOST_DEVIATION = 2.0  # a quarter over the usual: a much finer beam's lobes slip between samples
_SPREAD = 2.8  # points spread evenly this far each way have a half-power width of about 1


def pattern(points: Array, directions: Array) -> tuple[Array, Array]:
    """The power in each direction, and its slope against each point's phase."""
    phases = directions @ points.T
    cos, sin = np.cos(phases), np.sin(phases)
    shares = np.full((len(points), 1), 1 / len(points), cos.dtype)
    real, imaginary = cos @ shares, sin @ shares
    return (real**2 + imaginary**2)[:, 0], 2 / len(points) * (imaginary * cos - real * sin)


def narrowest_width(points: Array) -> float:
    """Of the main lobe, for points whose deviation is 1 in every direction."""
    edge = _rings(np.array([1.0]), 0.2, points.shape[1])
    radii = np.linspace(0, 3, 61)
    below = next(r for r in radii if pattern(points, r * edge)[0].min() < 0.5)
    return 2 * float(brentq(lambda r: pattern(points, r * edge)[0].min() - 0.5, 0, below))


def _rings(radii: Array, step: float, dimensions: int) -> Array:
    """Half of each ring will do, since power is the same in opposite directions."""
    if dimensions == 1:
        return radii[:, None]
    turns = [r * np.exp(1j * np.pi * np.arange(n := np.ceil(np.pi * r / step)) / n) for r in radii]
    return np.concatenate(turns)[:, None].view(float)


class Search:
    """`gauges` are (times, d, d): two points Δ apart are clear if Δᵀ·G·Δ ≥ 1 for every G."""

    def __init__(self, count: int, gauges: Array, scene_radius: float) -> None:
        self._shape = count, gauges.shape[-1]
        self._gauges = gauges
        self._scene_radius = scene_radius
        self._edge = _rings(np.array([0.5]), 0.1, self._shape[1])
        self._first, self._second = np.triu_indices(count, 1)
        fineness = max(1.0, _MANY / count)
        self._sharpness = _SHARPNESS * fineness
        self._coarse: Any = self._scene(_COARSE / fineness).astype(np.float32)  # for speed
        self._fine = self._scene(_FINE)

    def run(self, seed: int, starts: int, report: Callable[[float], None]) -> Array | None:
        """The best layout that meets the limits, if any. `report` is told the starts done."""
        dice = np.random.default_rng(seed)
        best: dict[float, Array] = {}  # by cost, rounded so that an optimum is kept only once
        for start in range(starts):
            guess = dice.uniform(-_SPREAD, _SPREAD, self._shape)
            if start > _FRESH_SHARE * starts:
                kept = list(best.values())[dice.integers(len(best))].reshape(self._shape)
                guess[1:] = (kept - kept.mean(axis=0))[dice.permutation(len(kept))[1:]]
            result = minimize(self._cost, guess.ravel(), jac=True, method="BFGS", tol=2e-3)
            best[round(result.fun, 3)] = result.x
            best = {cost: best[cost] for cost in sorted(best)[:_KEPT]}
            report(start)
        finished = [self._finish(flat) for flat in list(best.values())[:_FINISHED]]
        allowed = [one for one in finished if self.limits(one.ravel())[0].min() > -1e-4]
        return min(allowed, key=lambda one: pattern(one, self._fine)[0].max(), default=None)

    def _scene(self, step: float) -> Array:
        count = int(np.ceil((self._scene_radius - _NULL) / step)) + 1
        return _rings(np.linspace(_NULL, self._scene_radius, count), step, self._shape[1])

    def _powers(self, flat: Array, directions: Array) -> tuple[Array, Array]:
        """With their slopes against the flattened points."""
        power, slopes = pattern(flat.reshape(self._shape), directions)
        return power, (slopes[:, :, None] * directions[:, None]).reshape(len(power), -1)

    def limits(self, flat: Array) -> tuple[Array, Array]:
        """Each is met if it is not negative: the resolution, the pairs, the size. With slopes."""
        power, slopes = self._powers(flat, self._edge)
        points, pairs = flat.reshape(self._shape), np.arange(len(self._first))
        gaps = points[self._first] - points[self._second]
        products = (gaps[:, :, None] * gaps[:, None]).reshape(len(pairs), -1)
        nearest = (products @ self._gauges.reshape(len(self._gauges), -1).T).argmin(axis=1)
        stretched = np.vecdot(self._gauges[nearest], gaps[:, None])
        sizes = np.sqrt(np.vecdot(stretched, gaps) + 1e-12)
        apart = np.zeros((len(pairs), *self._shape))
        apart[pairs, self._first] = stretched / sizes[:, None]
        apart[pairs, self._second] = -apart[pairs, self._first]
        spread = (points - points.mean(axis=0)).ravel() / (_MOST_DEVIATION**2 * flat.size)
        values = np.concatenate([0.5 - power, sizes - 1, [1 - spread @ flat]])
        return values, np.vstack([-slopes, apart.reshape(len(pairs), -1), -2 * spread])

    def _cost(self, flat: Array) -> tuple[float, Array]:
        power, slopes = pattern(flat.reshape(self._shape).astype(self._coarse.dtype), self._coarse)
        weights = np.exp(self._sharpness * (power - (peak := float(power.max()))))
        slope = (slopes.T * (weights / weights.sum())) @ self._coarse
        values, limit_slopes = self.limits(flat)
        lack = np.minimum(values, 0)
        cost = peak + math.log(weights.sum()) / self._sharpness + _PENALTY * lack @ lack
        return float(cost), slope.ravel() + 2 * _PENALTY * lack @ limit_slopes

    def _finish(self, flat: Array) -> Array:
        """The unknowns are the points and a ceiling, which is held above the higher samples."""
        for _ in range(2):
            power = pattern(flat.reshape(self._shape), self._fine)[0]
            high = self._fine[np.argsort(-power)[: max(len(power) // 8, 100)][:1500]]

            def room(unknowns: Array, high: Array = high) -> Array:
                flat, ceiling = unknowns[:-1], unknowns[-1]
                return np.append(ceiling - self._powers(flat, high)[0], self.limits(flat)[0])

            def slopes(unknowns: Array, high: Array = high) -> Array:
                flat = unknowns[:-1]
                rows = np.vstack([-self._powers(flat, high)[1], self.limits(flat)[1]])
                return np.column_stack([rows, np.arange(len(rows)) < len(high)])

            flat = minimize(
                lambda unknowns: (unknowns[-1], np.eye(len(unknowns))[-1]),
                np.append(flat, power.max()),
                jac=True,
                method="SLSQP",
                bounds=[*((x - 0.15, x + 0.15) for x in flat), (0, 1)],  # so the samples stay apt
                constraints={"type": "ineq", "fun": room, "jac": slopes},
                options={"maxiter": 30},
            ).x[:-1]
        return flat.reshape(self._shape)
