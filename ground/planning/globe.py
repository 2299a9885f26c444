"""When each of thousands of points is in view, without searching for each one's passes.

The view is a cap on the unit sphere. For a point p, the margin p·centre − cos(reach) is very
nearly a parabola in time over two steps, so its roots give the edges even of a narrow swath.
To handle many points as one `Windows`, each point's times are shifted by its index × a stride.
"""

import math

import numpy as np

from sim.arrays import Array, Indices, Mask
from sim.astro.vectors import unit
from sim.astro.windows import Windows


class MovingCap:
    def __init__(self, t_s: Array, r_itrf: Array, reach_rad: Array) -> None:
        """Takes an odd number of evenly spaced samples."""
        self._t_s = t_s
        self._centres = unit(r_itrf)
        self._cos_reach = np.cos(reach_rad)
        step_rad = np.linalg.norm(np.diff(self._centres, axis=0), axis=1).max()
        self._cos_near = math.cos(min(reach_rad.max() + 1.1 * step_rad + 2e-3, math.pi))
        self._middles = self._centres[1::2].T.astype(np.float32)

    def windows(self, points: Array, stride_s: float) -> Windows:
        near = points.astype(np.float32) @ self._middles >= self._cos_near
        point, pair = np.divmod(np.flatnonzero(near), near.shape[1])
        middle, at = 2 * pair + 1, points[point]
        before, now, after = (self._margin(at, middle + step) for step in (-1, 0, 1))

        # The parabola is a·x² + b·x + now, for x from -1 to 1.
        a, b = (before + after) / 2 - now, (after - before) / 2
        discriminant = b * b - 4 * a * now
        was, will = before > 0, after > 0
        twice = (was == will) & (discriminant > 0) & (abs(b) < 2 * abs(a)) & ((a > 0) == was)
        a = np.where(abs(a) < 1e-12, 1e-12, a)

        def edges(crossing: Mask, slope: int, end: int) -> Array:
            x = (slope * np.sqrt(discriminant[crossing].clip(0)) - b[crossing]) / (2 * a[crossing])
            times = self._t_s[middle[crossing]] + x.clip(-1, 1) * self._t_s[1]
            open_at_end = np.flatnonzero(self._margin(points, np.full(len(points), end)) > 0)
            shifted = times + point[crossing] * stride_s, self._t_s[end] + open_at_end * stride_s
            return np.sort(np.concatenate(shifted))

        return Windows(edges(twice | (will & ~was), 1, 0), edges(twice | (was & ~will), -1, -1))

    def _margin(self, points: Array, sample: Indices) -> Array:
        cosine = np.einsum("ij,ij->i", points, self._centres.take(sample, axis=0))
        return np.asarray(cosine - self._cos_reach[sample])


def tally(windows: Windows, points: int, stride_s: float, duration_s: float) -> Array:
    """For each point: its windows, their seconds, the seconds between, and the longest wait."""
    point = ((windows.start_s + windows.end_s) / 2 // stride_s).astype(np.intp)
    gaps = np.where(point[1:] == point[:-1], windows.gaps_s, 0.0)
    first, last = np.diff(point, prepend=-1) > 0, np.diff(point, append=points) > 0
    longest = np.zeros(points)
    longest[point[first]] = np.maximum(
        windows.start_s[first] - point[first] * stride_s,
        point[last] * stride_s + duration_s - windows.end_s[last],
    )
    np.maximum.at(longest, point[1:], gaps)
    return np.array(
        [
            np.bincount(point, minlength=points),
            np.bincount(point, windows.durations_s, points),
            np.bincount(point[1:], gaps, points),
            longest,
        ]
    )
