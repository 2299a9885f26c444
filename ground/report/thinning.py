"""Long series made short enough to draw, with no peak lost.

NaN marks a gap. A stretch with nothing else in it stays a gap.
"""

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Array, Indices


def thin(x: ArrayLike, y: ArrayLike, points: int = 2000) -> tuple[Array, Array]:
    """At most `points` of the samples: both ends, and each stretch's least and greatest."""
    x, y = np.asarray(x, dtype=np.float64), np.asarray(y, dtype=np.float64)
    if len(y) <= points:
        return x, y
    stretches = max((points - 2) // 2, 1)
    kept = np.unique([0, len(y) - 1, *_greatest(y, stretches), *_greatest(-y, stretches)])
    return x[kept], y[kept]


def peaks(x: ArrayLike, y: ArrayLike, points: int = 2000) -> tuple[Array, Array]:
    """The outline of a noisy error: each stretch's greatest, carried out to both ends."""
    x, y = np.asarray(x, dtype=np.float64), np.asarray(y, dtype=np.float64)
    if len(y) <= points:
        return x, y
    kept = _greatest(y, max(points - 2, 1))
    return x[[0, *kept, -1]], y[[kept[0], *kept, kept[-1]]]


def _greatest(y: Array, stretches: int) -> Indices:
    """Where the greatest value lies in each of so many even stretches."""
    edges = np.arange(stretches + 1) * len(y) // stretches
    places = np.minimum(edges[:-1, None] + np.arange(np.diff(edges).max()), edges[1:, None] - 1)
    return np.asarray(edges[:-1] + np.where(np.isnan(y), -np.inf, y)[places].argmax(axis=1))
