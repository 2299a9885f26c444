"""Long series made short enough to draw, with no peak lost.

NaN marks a gap. A stretch with nothing else in it stays a gap.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def thin(x: ArrayLike, y: ArrayLike, points: int = 2000) -> tuple[Array, Array]:
    """At most `points` of the samples: both ends, and each stretch's least and greatest."""
    return _extremes(x, y, points, signs=(-1, 1))


def peaks(x: ArrayLike, y: ArrayLike, points: int = 2000) -> tuple[Array, Array]:
    """As `thin`, but only each stretch's greatest: the outline of a noisy error."""
    return _extremes(x, y, points, signs=(1,))


def _extremes(
    x: ArrayLike, y: ArrayLike, points: int, signs: tuple[int, ...]
) -> tuple[Array, Array]:
    x, y = np.asarray(x, dtype=np.float64), np.asarray(y, dtype=np.float64)
    if len(y) <= points:
        return x, y
    width = -(-len(y) // max((points - 2) // len(signs), 1))
    stretches = np.pad(y, (0, -len(y) % width), constant_values=np.nan).reshape(-1, width)
    starts = np.arange(0, len(y), width)
    gaps = np.isnan(stretches)
    found = [starts + np.where(gaps, -np.inf, sign * stretches).argmax(axis=1) for sign in signs]
    kept = np.unique(np.concatenate([[0, len(y) - 1], *found]))
    return x[kept], y[kept]
