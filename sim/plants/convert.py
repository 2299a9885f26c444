"""From arrays and lists to the float tuples of compiled code."""

from flight.compat import Any, Mat3, Vec3


def as_vector(numbers: Any) -> Vec3:
    return (float(numbers[0]), float(numbers[1]), float(numbers[2]))


def as_matrix(rows: Any) -> Mat3:
    return (as_vector(rows[0]), as_vector(rows[1]), as_vector(rows[2]))
