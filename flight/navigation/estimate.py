"""What the satellite believes of its own rotation. Vectors are in body axes."""

from flight.compat import Final, Vec3
from flight.maths.quaternion import IDENTITY, normalised, nudge, turned
from flight.maths.vector import ZERO, is_within

_MOST_NUDGE: Final = 0.005  # half-angle: in a cycle, 2.3°/s. A nudge is then wrong by 0.02″
_LEAST_NUDGE: Final = -0.005


class Estimate:
    def __init__(self) -> None:
        self.known = False  # until then, `attitude` only follows the gyro
        self.attitude = IDENTITY  # body to GCRF
        self.rate = ZERO
        self.bias = ZERO  # of the gyro
        self.momentum = ZERO  # of body and wheels together, as of the last whole second
        self.age_ms = 0  # since the attitude was last measured, or since boot
        self.has_sun = False
        self.sun = ZERO  # as measured

    def turn(self, half_angles: Vec3) -> None:
        """About the body's axes."""
        x, y, z = half_angles
        if is_within(half_angles, _LEAST_NUDGE, _MOST_NUDGE):
            self.attitude = nudge(self.attitude, x, y, z)
        else:
            self.attitude = turned(self.attitude, x, y, z)

    def normalise(self) -> None:
        """Once a second is enough: while tracking, a step changes the norm by under 2e-6."""
        self.attitude = normalised(self.attitude)
