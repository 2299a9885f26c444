"""Directions in body axes, as users give them: of any length but zero."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from flight.compat import Vec3

# Wheels that lean out of one plane by less than about 3° give next to no torque across it.
LEAST_SPAN = 0.05


def unit_vector(axis: list[float]) -> Vec3:
    longest = max(map(abs, axis))  # so that no square overflows
    x, y, z = (part / longest for part in axis)
    length = math.hypot(x, y, z)
    return (x / length, y / length, z / length)


def _points_somewhere(axis: list[float]) -> list[float]:
    if len(axis) != 3:
        raise ValueError(f"must be three numbers, not {len(axis)}")
    if not any(axis):
        raise ValueError("is a zero vector, which points nowhere")
    return axis


def _is_list_of_axes(given: Any) -> Any:
    if isinstance(given, list) and given and isinstance(given[0], int | float):
        raise ValueError("must be a list of axes, each in brackets of its own: [[1, 0, 0]]")
    return given


def spanning(axes: list[list[float]]) -> list[list[float]]:
    if not 3 <= len(axes) <= 6:
        raise ValueError(f"must give 3 to 6 wheels, not {len(axes)}")
    _, spans, directions = np.linalg.svd([unit_vector(axis) for axis in axes])
    if spans[-1] < LEAST_SPAN:
        normal = ", ".join(f"{part + 0.0:.2g}" for part in directions[-1].round(2))
        raise ValueError(f"the wheels lie in one plane, so none can turn the body about [{normal}]")
    return axes


Axis = Annotated[list[float], AfterValidator(_points_somewhere)]
Axes = Annotated[list[Axis], BeforeValidator(_is_list_of_axes)]
