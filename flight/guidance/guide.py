"""Guidance, once a second, in two halves so that no one cycle carries all of it."""

from flight import flags
from flight.guidance.lvlh import Lvlh
from flight.guidance.pointing import Pointing
from flight.guidance.sight import line_of_sight
from flight.guidance.target import Target
from flight.maths.quaternion import IDENTITY, from_axes
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit


class Guide:
    def __init__(self, earth: Earth, own: Orbit) -> None:
        self._earth = earth
        self._own = own
        self._frame: Lvlh | None = None
        self._frame_attitude = IDENTITY
        self._frame_ms = 0
        self.pointing = Pointing()

    def is_ready(self) -> bool:
        return not self.pointing.flags & flags.NO_GUIDANCE

    def prepare(self, reference: Orbit, time_ms: int) -> None:
        """Builds the LVLH frame of the reference orbit, for the time of the coming `aim`."""
        reference.advance_to(time_ms)
        self._frame = None
        if reference.known:
            self._frame = frame = Lvlh(reference.position, reference.velocity)
            self._frame_attitude = from_axes(frame.axes[0], frame.axes[1], frame.axes[2])
            self._frame_ms = time_ms

    def aim(self, target: Target, now_ms: int) -> None:
        frame, pointing = self._frame, self.pointing
        self._own.advance_to(now_ms if frame is None else self._frame_ms)
        if frame is None or not self._own.known:
            pointing.flags = flags.NO_GUIDANCE
            return
        sight, low = line_of_sight(frame, self._own, target, self._earth)
        pointing.aim(self._frame_attitude, frame.rate, frame.rate_change, sight)
        if low:
            pointing.flags |= flags.TARGET_LOW
        if now_ms != self._frame_ms:  # a real clock is never quite on time
            pointing.advance(now_ms - self._frame_ms)
