"""What the sensors have measured, free of any protocol or mounting. Vectors are in body axes.

A driver keeps one object for each thing that it measures and fills it again, which spares the heap.
"""

from flight.compat import Final, Mat3, Vec3
from flight.maths.quaternion import IDENTITY
from flight.maths.vector import ZERO, dot

# What a direction points at.
FIELD: Final = 0
SUN: Final = 1
NADIR: Final = 2

_NEVER_MS: Final = -1000000


def is_plausible_field(tesla: Vec3) -> bool:
    """From 10 nT to 100 µT."""
    return 1e-16 < dot(tesla, tesla) < 1e-8


class Reading:
    def __init__(self) -> None:
        self.is_new = False  # whoever uses it clears this
        self.at_ms = _NEVER_MS  # the uptime that it describes, which is before it arrived

    def stamp(self, at_ms: int) -> None:
        self.is_new = True
        self.at_ms = at_ms


class Rate(Reading):
    """The mean over the cycle that ends at `at_ms`, in rad/s."""

    def __init__(self) -> None:
        super().__init__()
        self.vector = ZERO


class AttitudeFix(Reading):
    def __init__(self, covariance: Mat3) -> None:
        super().__init__()
        self.attitude = IDENTITY  # body to GCRF
        self.covariance = covariance  # rad²


class OrbitFix(Reading):
    """In ITRF."""

    def __init__(self) -> None:
        super().__init__()
        self.time_ms = 0  # GPS time of the same moment as `at_ms`
        self.position = ZERO
        self.velocity = ZERO


class Direction(Reading):
    """The field is in tesla, and the others have unit length. `sigma` is in the same unit."""

    def __init__(self, towards: int, sigma: float) -> None:
        super().__init__()
        self.towards = towards
        self.sigma = sigma
        self.vector = ZERO


class Level(Reading):
    def __init__(self) -> None:
        super().__init__()
        self.value = 0.0


class Speeds(Reading):
    """The wheels' tachometers. `momenta` holds the N·m·s that one rpm of each wheel stands for."""

    def __init__(self, momenta: list[Vec3], sigma_rpm: float) -> None:
        super().__init__()
        self.momenta = momenta
        self.sigma_rpm = sigma_rpm
        self.rpm = [0] * len(momenta)
        self.is_a_cycle_old = False  # as they are from wheels that answer only when asked

    def momentum(self) -> Vec3:
        x = y = z = 0.0
        for wheel in range(len(self.rpm)):
            a, b, c = self.momenta[wheel]
            rpm = self.rpm[wheel]
            x = x + a * rpm if a else x
            y = y + b * rpm if b else y
            z = z + c * rpm if c else z
        return (x, y, z)


class Readings:
    """A driver adds what it measures to the lists."""

    def __init__(self) -> None:
        self.rate = Rate()
        self.orbit = OrbitFix()
        self.field = Direction(FIELD, 0.0)
        self.sun = Direction(SUN, 0.0)
        self.charge = Level()  # of the battery, from 0 to 1
        self.directions = [self.field, self.sun]
        self.fixes: list[AttitudeFix] = []
        self.rejected = 0  # as wild, by a driver or by a filter
