"""The commanded attitude."""

import math

from flight import flags
from flight.compat import Quat, Vec3
from flight.maths.quaternion import IDENTITY, between, nudge
from flight.maths.vector import ZERO, add_scaled, cross, norm, sparse_dot


class Pointing:
    """An attitude (body to GCRF) with its rate and acceleration (inertial, in body axes)."""

    def __init__(self, payload: Vec3) -> None:
        self.payload = payload  # the axis that it puts on the target
        self.attitude = IDENTITY
        self.rate = ZERO
        self.acceleration = ZERO
        self.flags = flags.NO_GUIDANCE
        self.error = IDENTITY  # from it to the estimate, in every cycle
        self.miss = math.pi  # the angle by which that puts the payload off the target, each second

    def is_ready(self) -> bool:
        return not self.flags & flags.NO_GUIDANCE

    def advance(self, step_ms: int) -> None:
        """Carries on between two aims. The jerk that this omits is at most 1″ overhead."""
        seconds = step_ms / 1000
        quarter = 0.25 * seconds
        x, y, z = self.rate
        self.rate = add_scaled(self.rate, self.acceleration, seconds)
        x2, y2, z2 = self.rate
        self.attitude = nudge(
            self.attitude, (x + x2) * quarter, (y + y2) * quarter, (z + z2) * quarter
        )

    def compare(self, estimated: Quat) -> None:
        self.error = between(self.attitude, estimated)

    def measure_miss(self) -> None:
        x, y, z, w = self.error
        axis = (x, y, z)
        along = sparse_dot(self.payload, axis)
        across = norm(cross(axis, self.payload))
        self.miss = 2.0 * math.atan2(across, math.sqrt(along * along + w * w))
