"""An inertia as users give it: three principal moments, or a 3 × 3 matrix."""

from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from sim.arrays import Array

_SMALLEST, _LARGEST = 1e-5, 1e3  # kg·m²


def inertia_matrix(inertia: list[float] | list[list[float]]) -> Array:
    given = np.array(inertia, dtype=float)
    return np.diag(given) if given.ndim == 1 else (given + given.T) / 2


def _is_triple(given: Any) -> bool:
    return isinstance(given, list) and len(given) == 3


def _is_row(given: Any) -> bool:
    return _is_triple(given) and all(
        isinstance(item, int | float) and not isinstance(item, bool) for item in given
    )


def _possible_inertia(given: Any) -> Any:
    if not (_is_row(given) or (_is_triple(given) and all(map(_is_row, given)))):
        raise ValueError("must be three numbers, or three rows of three")
    if not all(abs(item) <= _LARGEST for item in np.array(given, dtype=object).flat):
        raise ValueError(f"must be finite numbers of at most {_LARGEST:g} kg·m²")
    values = np.array(given, dtype=float)
    if np.abs(values - values.T).max() > 1e-6 * np.abs(values).max():
        raise ValueError("must be a symmetric matrix")
    small, middle, large = np.linalg.eigvalsh(inertia_matrix(given))
    moments = f"principal moments {small:g}, {middle:g}, {large:g}"
    if small < _SMALLEST:
        raise ValueError(f"has {moments}; each must be positive (at least {_SMALLEST:g})")
    if large > (small + middle) * (1 + 1e-9):
        raise ValueError(f"no rigid body has {moments}: the largest exceeds the others' sum")
    return values.tolist()


Inertia = Annotated[list[Any], PlainValidator(_possible_inertia)]
