"""What the rest of the flight code knows of the wheels and coils, whoever made them."""

from flight.comms.downlink import Downlink
from flight.compat import Final, Quat, Vec3
from flight.config import Config
from flight.constants import FULL_SPEED_RPM
from flight.drivers.readings import Speeds
from flight.maths.vector import ZERO, clamp, scale
from flight.wire.deframer import Deframer, Framing
from flight.wire.port import Port

FULL_DIPOLE_COUNTS: Final = 127

# Silence escalates: a flag, then a reset every ten seconds, and safe mode after the first fails.
_SILENT_CYCLES: Final = 8
_RESET_CYCLES: Final = 20
_RESET_PERIOD_CYCLES: Final = 40
_LOST_CYCLES: Final = 60
_OFF: Final = (0, 0, 0)


class WheelUnit:
    """A driver fills in the methods that raise. `axes` are the wheels' unit vectors."""

    def __init__(
        self,
        port: Port,
        framing: Framing,
        downlink: Downlink,
        config: Config,
        names: str,
        axes: list[Vec3],
    ) -> None:
        self._port = port
        self._downlink = downlink
        self._silent_cycles = 0
        self._accepted = 0
        self._dipole_counts = _OFF  # as last reported
        self.deframer = Deframer(framing)
        self.names = names  # a letter or a digit each
        self.are_separate = names != "xyz"
        self.axes = axes
        self.momentum_per_rpm = config.number("wheel_momentum_mnms") / (1000 * FULL_SPEED_RPM)
        self.max_dipole = config.number("dipole_limit_a_m2")
        self.speeds = Speeds(
            [scale(axis, self.momentum_per_rpm) for axis in axes],
            config.number("wheel_speed_noise_rpm"),
        )
        self.takes_speeds = False  # it is set up for speed commands
        self.is_obeying = False  # in the last cycle, it said that it had taken a command
        self.dipole = ZERO  # as commanded, in A·m²
        self.coils_off_cycles = _LOST_CYCLES  # by our command, and by its own word
        self.frames = 0
        self.refused = 0

    def is_silent(self) -> bool:
        return self._silent_cycles >= _SILENT_CYCLES

    def is_lost(self) -> bool:
        return self._silent_cycles >= _LOST_CYCLES

    def read(self, uptime_ms: int) -> None:
        """The unit's clock is not ours, so a cycle may bring no frame, or two."""
        frames = self.deframer.feed(self._port.read())
        self.is_obeying = False
        if frames:
            if self.is_silent():
                self._downlink.event("recovered", {"what": "wheel unit"})
            self._silent_cycles = 0
            self.frames += len(frames)
            accepted = self._take(frames)
            self.is_obeying, self._accepted = accepted != self._accepted, accepted
            self.speeds.stamp(uptime_ms)
        else:
            self._endure_silence()
        is_off = self._dipole_counts == _OFF and self.dipole == ZERO
        self.coils_off_cycles = min(self.coils_off_cycles + 1, _LOST_CYCLES) if is_off else 0

    def _endure_silence(self) -> None:
        self._silent_cycles += 1
        if self._silent_cycles == _SILENT_CYCLES:
            self.takes_speeds = False
            self._downlink.event("fault", {"what": "wheel unit silent"})
        elif self._silent_cycles % _RESET_PERIOD_CYCLES == _RESET_CYCLES:
            self.reset()

    def reset(self) -> None:
        self._send_reset()
        self.takes_speeds = False
        self._downlink.event("wheel-reset", {})

    def set_dipole(self, dipole: Vec3) -> None:
        if not self.takes_speeds:
            self.dipole = ZERO
            return
        self.dipole = dipole
        counts = _OFF
        if dipole != ZERO:
            x, y, z = scale(dipole, FULL_DIPOLE_COUNTS / self.max_dipole)
            most = float(FULL_DIPOLE_COUNTS)
            counts = (round(clamp(x, most)), round(clamp(y, most)), round(clamp(z, most)))
        self._drive_coils(counts)

    def _drive_coils(self, counts: tuple[int, int, int]) -> None:
        """Repeats itself until the unit reports the same counts."""
        if counts != self._dipole_counts:
            self._send_dipole(counts[0], counts[1], counts[2])

    def _take(self, frames: list[bytes]) -> int:
        """Fills in what a cycle's frames report, and returns the count of accepted commands."""
        raise NotImplementedError

    def set_speeds(self, rpm: list[int]) -> None:
        raise NotImplementedError

    def _send_dipole(self, x: int, y: int, z: int) -> None:
        raise NotImplementedError

    def _send_reset(self) -> None:
        raise NotImplementedError

    def stop(self) -> None:
        """Brings its wheels to rest and turns its coils off, from any state."""
        self.set_speeds([0] * len(self.axes))
        self._send_dipole(0, 0, 0)

    def set_up(self) -> None:
        """Called every cycle until it `takes_speeds`."""

    def set_time(self, gps_ms: int) -> None:
        """For a unit with a clock."""

    def hold_attitude(self, attitude: Quat) -> None:
        """For a unit with a control loop of its own."""

    def null_rates(self) -> None:
        """For a unit that can stop the body by itself."""
