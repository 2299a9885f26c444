"""Three-vectors and 3 × 3 matrices."""

import math

from flight.compat import Any, Final, Mat3, Vec3

ZERO: Final[Vec3] = (0.0, 0.0, 0.0)


def as_vector(numbers: Any) -> Vec3:
    """From a list or an array."""
    return (float(numbers[0]), float(numbers[1]), float(numbers[2]))


def as_matrix(rows: Any) -> Mat3:
    return (as_vector(rows[0]), as_vector(rows[1]), as_vector(rows[2]))


def add(a: Vec3, b: Vec3) -> Vec3:
    return (a[0] + b[0], a[1] + b[1], a[2] + b[2])


def sub(a: Vec3, b: Vec3) -> Vec3:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def scale(a: Vec3, k: float) -> Vec3:
    return (a[0] * k, a[1] * k, a[2] * k)


def add_scaled(a: Vec3, b: Vec3, k: float) -> Vec3:
    """a + k·b"""
    return (a[0] + b[0] * k, a[1] + b[1] * k, a[2] + b[2] * k)


def dot(a: Vec3, b: Vec3) -> float:
    x, y, z = a
    u, v, w = b
    return x * u + y * v + z * w


def cross(a: Vec3, b: Vec3) -> Vec3:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def norm(a: Vec3) -> float:
    return math.sqrt(dot(a, a))


def unit(a: Vec3) -> Vec3:
    return scale(a, 1.0 / norm(a))


def is_along(a: Vec3, b: Vec3) -> bool:
    """Whether two unit vectors lie within 5° of one line."""
    return abs(dot(a, b)) > 0.996


def transform(m: Mat3, a: Vec3) -> Vec3:
    return (dot(m[0], a), dot(m[1], a), dot(m[2], a))


def sparse_dot(a: Vec3, b: Vec3) -> float:
    """As `dot`, for an `a` that often lies along an axis: then it makes one float, not five."""
    x, y, z = a
    if y:
        return dot(a, b) if x or z else y * b[1]
    if z:
        return dot(a, b) if x else z * b[2]
    return x * b[0]


def sparse_transform(m: Mat3, a: Vec3) -> Vec3:
    """As `transform`, for a matrix that is often diagonal."""
    return (sparse_dot(m[0], a), sparse_dot(m[1], a), sparse_dot(m[2], a))


def is_within(a: Vec3, least: float, most: float) -> bool:
    """Of each component. NaN is not. It takes both bounds, since negating one makes a float."""
    x, y, z = a
    return least < x < most and least < y < most and least < z < most


def inverse(m: Mat3) -> Mat3:
    """Of a symmetric matrix."""
    a, b, c = m
    k = 1.0 / dot(a, cross(b, c))
    return (scale(cross(b, c), k), scale(cross(c, a), k), scale(cross(a, b), k))


def add_outer(m: Mat3, a: Vec3, k: float) -> Mat3:
    """m + k·a·aᵀ"""
    b = scale(a, k)
    return (add_scaled(m[0], b, a[0]), add_scaled(m[1], b, a[1]), add_scaled(m[2], b, a[2]))


def diagonal(k: float) -> Mat3:
    return ((k, 0.0, 0.0), (0.0, k, 0.0), (0.0, 0.0, k))


def perpendicular(a: Vec3) -> Vec3:
    """A unit vector across a unit vector: Z, if that will do."""
    other = (0.0, 0.0, 1.0) if abs(a[2]) < 0.7 else (0.0, 1.0, 0.0)
    return unit(add_scaled(other, a, -dot(a, other)))


def clamp(value: float, limit: float) -> float:
    """Limits to ±limit."""
    return limit if value > limit else value if value >= -limit else -limit


def largest(a: Vec3) -> float:
    """The size of the largest component."""
    return max(max(abs(a[0]), abs(a[1])), abs(a[2]))


def shrink_to(a: Vec3, limit: float) -> Vec3:
    """Shortens a vector, keeping its direction, until no component exceeds the limit."""
    peak = largest(a)
    return a if peak <= limit else scale(a, limit / peak)
