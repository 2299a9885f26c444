"""A turn about the payload's axis, which the target leaves free. It moves gently to its goal."""

import math

from flight.compat import Final, Quat, Vec3
from flight.maths.vector import clamp

_FASTEST: Final = 0.0105  # rad/s: 0.6°/s, so that a tracker keeps its fix
_HARDEST: Final = 0.0004  # rad/s²
# Shares of what the wheels can do.
_RATE_SHARE: Final = 0.15
_ACCELERATION_SHARE: Final = 0.1


class Roll:
    """About the X axis of guidance. The limits are the rate and acceleration of a whole wheel."""

    def __init__(self, most_rate: float, most_acceleration: float) -> None:
        self._fastest = min(_FASTEST, _RATE_SHARE * most_rate)
        self._hardest = min(_HARDEST, _ACCELERATION_SHARE * most_acceleration)
        self._gain = min(0.1, self._hardest / self._fastest)  # 1/s: it can always stop in time
        self.goal = 0.0
        self.angle = 0.0
        self.rate = 0.0
        self.acceleration = 0.0

    def step(self) -> None:
        """On by a second."""
        self.angle = wrapped(self.angle + self.rate + 0.5 * self.acceleration)
        self.rate += self.acceleration
        closing = clamp(self._gain * wrapped(self.goal - self.angle), self._fastest)
        self.acceleration = clamp(4.0 * self._gain * (closing - self.rate), self._hardest)

    def turn(self) -> Quat:
        half = 0.5 * self.angle
        return (math.sin(half), 0.0, 0.0, math.cos(half))

    def added_to(self, rate: Vec3, acceleration: Vec3) -> tuple[Vec3, Vec3]:
        """Both still in the axes before the roll."""
        x, y, z = rate
        return (x + self.rate, y, z), (
            acceleration[0] + self.acceleration,
            acceleration[1] + z * self.rate,
            acceleration[2] - y * self.rate,
        )


def wrapped(angle: float) -> float:
    """Within half a turn of 0."""
    return angle if -3.0 < angle < 3.0 else (angle + math.pi) % (2.0 * math.pi) - math.pi


def twist(turn: Quat) -> float:
    """The part of a turn that is about X."""
    return 2.0 * math.atan2(turn[0], turn[3])
