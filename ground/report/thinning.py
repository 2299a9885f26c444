"""Long series made short enough to draw, with no peak lost."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def thin(x: ArrayLike, y: ArrayLike, points: int = 2000) -> tuple[NDArray[np.float64], ...]:
    """At most `points` of the samples (x, y): both ends, and each stretch's least and greatest.

    NaN marks a gap. A stretch with nothing else in it stays a gap.
    """
    x, y = np.asarray(x, dtype=np.float64), np.asarray(y, dtype=np.float64)
    if len(y) <= points:
        return x, y
    width = -(-len(y) // max(points // 2 - 1, 1))
    stretches = np.pad(y, (0, -len(y) % width), constant_values=np.nan).reshape(-1, width)
    starts = np.arange(0, len(y), width)
    gaps = np.isnan(stretches)
    least = starts + np.where(gaps, np.inf, stretches).argmin(axis=1)
    greatest = starts + np.where(gaps, -np.inf, stretches).argmax(axis=1)
    kept = np.unique(np.concatenate([[0, len(y) - 1], least, greatest]))
    return x[kept], y[kept]
