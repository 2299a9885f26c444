"""What the GNSS receivers share: from a protocol's solutions to fixes."""

import math

from flight.compat import Final, Message, Vec3
from flight.constants import CYCLE_MS, EARTH_RATE, MU
from flight.drivers.parts.part import Part
from flight.drivers.readings import Readings
from flight.maths.vector import ZERO, add, add_scaled, dot, scale
from flight.wire.deframer import Deframer, Framing

WEEK_MS: Final = 604800000


class Solution:
    """As the receiver gives it, in ITRF."""

    def __init__(self) -> None:
        self.problem = ""  # why it is no fix
        self.time_ms = 0  # GPS; 0 if the receiver does not know it
        self.position = ZERO
        self.velocity = ZERO
        # When each of those holds, from `time_ms`.
        self.position_offset_s = 0.0
        self.velocity_offset_s = 0.0
        self.position_sigma_m = 0.0
        self.velocity_sigma_m_s = 0.0
        self.satellites = 0


class Messages(Framing):
    """A receiver's protocol."""

    def solution(self, frame: bytes) -> Solution | None:
        """Takes each frame in turn, and returns a solution once it is whole."""
        raise NotImplementedError


def rounded_delay_ms(delay_ms: int) -> int:
    """Cycles begin on the quarters of the receiver's second, and the next one reads a solution."""
    return -(-delay_ms // CYCLE_MS) * CYCLE_MS


class Receiver(Part):
    def __init__(
        self, messages: Messages, script: list[bytes], sheet: Message, readings: Readings
    ) -> None:
        super().__init__(script)
        self._messages = messages
        self._age_ms = rounded_delay_ms(sheet["delay_ms"])
        self._fix = readings.orbit
        self.deframer = Deframer(messages)
        self.solutions: list[Solution] = []  # of the last cycle

    def take(self, data: bytes, uptime_ms: int) -> bool:
        self.solve(self.deframer.feed(data))
        if self.solutions and not self.solutions[-1].problem:
            self._use(self.solutions[-1], uptime_ms)
        return len(self.solutions) > 0

    def solve(self, frames: list[bytes]) -> None:
        self.solutions.clear()
        for frame in frames:
            solution = self._messages.solution(frame)
            if solution is not None:
                self.solutions.append(solution)

    def _use(self, solution: Solution, uptime_ms: int) -> None:
        fix, r, v = self._fix, solution.position, solution.velocity
        if 1e12 < dot(r, r) < 1e18:
            fix.stamp(uptime_ms - self._age_ms)
            fix.time_ms = solution.time_ms
            fix.position = add_scaled(r, v, -solution.position_offset_s)
            fix.velocity = add_scaled(v, _free_fall(r, v), -solution.velocity_offset_s)


def _free_fall(r: Vec3, v: Vec3) -> Vec3:
    """The acceleration in turning axes, to a part in a thousand."""
    radius2, spin = dot(r, r), EARTH_RATE
    turning = (spin * (2.0 * v[1] + spin * r[0]), spin * (spin * r[1] - 2.0 * v[0]), 0.0)
    return add(scale(r, -MU / (radius2 * math.sqrt(radius2))), turning)
