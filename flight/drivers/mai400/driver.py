"""The MAI-400 as a wheel unit: three wheels along the body's axes, driven in its mode 0."""

from flight.comms.downlink import Downlink
from flight.compat import Final, Quat
from flight.config import Config
from flight.constants import CYCLES_PER_SECOND
from flight.drivers.mai400 import commands
from flight.drivers.mai400.framing import FRAMES
from flight.drivers.wheel_unit import WheelUnit
from flight.maths.vector import diagonal
from flight.wire.codec import Codec, Unpacker
from flight.wire.port import Port

# The three command counters, the mode, the measured speeds, and the dipole counts.
_STEERING_FIELDS: Final = Codec("<8x3HxB43x3h27x3b")


class Mai400(WheelUnit):
    def __init__(self, port: Port, downlink: Downlink, config: Config) -> None:
        super().__init__(port, FRAMES, downlink, config, "xyz", list(diagonal(1.0)))
        self._setup_wait = 0

    def _take(self, frames: list[bytes]) -> int:
        fields, rpm = Unpacker(_STEERING_FIELDS, frames[-1], 0), self.speeds.rpm
        accepted = fields.integer()
        self.refused = fields.integer() + fields.integer()
        self.takes_speeds = fields.integer() == commands.TEST_MODE
        rpm[0], rpm[1], rpm[2] = fields.integer(), fields.integer(), fields.integer()
        self._dipole_counts = fields.integers()
        return accepted

    def set_up(self) -> None:
        if self._setup_wait == 0:
            self._port.write(commands.set_mode(commands.TEST_MODE))
        self._setup_wait = (self._setup_wait + 1) % CYCLES_PER_SECOND

    def set_speeds(self, rpm: list[int]) -> None:
        self._port.write(commands.wheel_speed(rpm[0], rpm[1], rpm[2]))

    def _send_dipole(self, x: int, y: int, z: int) -> None:
        self._port.write(commands.coil_counts(x, y, z))

    def _send_reset(self) -> None:
        self._port.write(commands.request_reset() + commands.confirm_reset())

    def stop(self) -> None:
        self._port.write(commands.stop())

    def set_time(self, gps_ms: int) -> None:
        self._port.write(commands.set_time(gps_ms // 1000))

    def hold_attitude(self, attitude: Quat) -> None:
        """In mode 9."""
        self._port.write(commands.set_quaternion(attitude))

    def null_rates(self) -> None:
        """With its coils, in mode 1."""
        self._port.write(commands.set_mode(commands.RATE_NULLING_MODE))
