"""Guidance, once a second, in two halves so that no one cycle carries all of it."""

from flight import flags
from flight.compat import Final, Mat3
from flight.guidance.lvlh import Lvlh
from flight.guidance.pointing import Pointing
from flight.guidance.sight import line_of_sight
from flight.guidance.target import Target
from flight.maths.quaternion import IDENTITY, from_axes
from flight.maths.vector import ZERO
from flight.navigation.earth import Earth
from flight.navigation.orbit import Orbit

_LONGEST_STEP_MS: Final = 10000  # beyond this the clock has been set, and the aim is void


class Guide:
    def __init__(self, earth: Earth, own: Orbit) -> None:
        self._earth = earth
        self._own = own
        self._frame: Lvlh | None = None
        self._frame_attitude = IDENTITY
        self._sight: Mat3 = (ZERO, ZERO, ZERO)
        self._is_low = False
        self._frame_ms = 0
        self._pointing_ms = 0
        self.pointing = Pointing()

    def look(self, reference: Orbit, target: Target) -> None:
        """Finds the line of sight in the reference orbit's LVLH frame, at that orbit's time."""
        self._frame = None
        if reference.known and self._own.known:
            self._frame = frame = Lvlh(reference.position, reference.velocity)
            self._frame_attitude = from_axes(frame.axes[0], frame.axes[1], frame.axes[2])
            self._frame_ms = reference.time_ms
            self._sight, self._is_low = line_of_sight(frame, self._own, target, self._earth)

    def aim(self) -> None:
        """Finds the attitude that holds that line of sight."""
        frame, pointing = self._frame, self.pointing
        if frame is None:
            pointing.flags = flags.NO_GUIDANCE
            return
        pointing.aim(self._frame_attitude, frame.rate, frame.rate_change, self._sight)
        self._pointing_ms = self._frame_ms
        if self._is_low:
            pointing.flags |= flags.TARGET_LOW

    def follow(self, now_ms: int) -> None:
        """Every cycle: brings the attitude up to the present."""
        step_ms = now_ms - self._pointing_ms
        if abs(step_ms) > _LONGEST_STEP_MS:
            self.pointing.flags = flags.NO_GUIDANCE
        elif step_ms and self.pointing.is_ready():
            self.pointing.advance(step_ms)
            self._pointing_ms = now_ms
