"""Drives the unit: keeps it in the right mode, turns torques into speeds, watches its health."""

import math

from flight import flags
from flight.comms.downlink import Downlink
from flight.compat import Final, Quat, Vec3
from flight.config import Config
from flight.constants import CYCLE_S, CYCLES_PER_SECOND
from flight.drivers.mai400 import commands, facts
from flight.drivers.mai400.framing import FRAMES
from flight.maths.vector import ZERO, clamp, largest, scale
from flight.wire.codec import Codec, Unpacker
from flight.wire.deframer import Deframer
from flight.wire.port import Port

MOMENTUM_PER_RPM: Final = facts.ROTOR_INERTIA * math.pi / 30.0
_RPM_PER_TORQUE: Final = CYCLE_S / MOMENTUM_PER_RPM  # gained in one cycle
_TORQUE_SHARE: Final = 0.9  # the unit needs the rest against friction
_LEASH_CYCLES: Final = 5.0  # how far a command may run ahead of its wheel, at full torque

# The three command counters, the mode, the measured speeds, and the dipole counts.
_STEERING_FIELDS: Final = Codec("<8x3HxB43x3h27x3b")

# Silence escalates: a flag, then a reset every ten seconds, and safe mode after the first fails.
_SILENT_CYCLES: Final = 8
_RESET_CYCLES: Final = 20
_RESET_PERIOD_CYCLES: Final = 40
_LOST_CYCLES: Final = 60

_STALL_GAP_RPM: Final = 40
_STALL_FRAMES: Final = 8


class Wheel:
    """One wheel's speed command, and whether the wheel follows it."""

    def __init__(self, name: str, failed_flag: int) -> None:
        self.name = name
        self.failed_flag = failed_flag
        self.failed = False
        self.rpm = 0  # measured
        self.command_rpm = 0
        self._fraction = 0.0  # of an rpm, carried over so that small torques add up
        self._stalled_frames = 0

    def follow_measurement(self) -> None:
        self.command_rpm = self.rpm
        self._fraction = 0.0

    def push(self, torque_on_body: float, leash_rpm: int, max_rpm: int) -> bool:
        """True at the speed limit."""
        change = self._fraction - torque_on_body * _RPM_PER_TORQUE
        whole = math.floor(change + 0.5)
        self._fraction = change - whole
        wanted = max(self.rpm - leash_rpm, min(self.rpm + leash_rpm, self.command_rpm + whole))
        self.command_rpm = 0 if self.failed else max(-max_rpm, min(max_rpm, wanted))
        return abs(wanted) > max_rpm

    def has_stalled(self, new_rpm: int, full_step_rpm: int) -> bool:
        """True once the wheel has made no headway towards its command for two seconds."""
        gap = self.command_rpm - self.rpm
        headway = new_rpm - self.rpm if gap > 0 else self.rpm - new_rpm
        stalled = abs(gap) > _STALL_GAP_RPM and headway * 7 < min(abs(gap), full_step_rpm)
        self._stalled_frames = self._stalled_frames + 1 if stalled else 0
        return self._stalled_frames >= _STALL_FRAMES and not self.failed


class Mai400:
    def __init__(self, port: Port, downlink: Downlink, config: Config) -> None:
        self._port = port
        self._downlink = downlink
        self._mode = -1  # as the unit reports it
        self._accepted = 0
        self._silent_cycles = 0
        self._setup_wait = 0
        self._driving = False
        self._dipole_counts = (0, 0, 0)  # as the unit reports them
        self.deframer = Deframer(FRAMES)
        self.x = Wheel("x", flags.WHEEL_X_FAILED)
        self.y = Wheel("y", flags.WHEEL_Y_FAILED)
        self.z = Wheel("z", flags.WHEEL_Z_FAILED)
        self.wheels = [self.x, self.y, self.z]
        self.frames = 0
        self.refused = 0
        self.torque = ZERO  # last commanded, on the body
        self.dipole = ZERO
        self.saturation = 0  # flags
        self.configure(config)

    def configure(self, config: Config) -> None:
        self.max_torque = _TORQUE_SHARE * config.number("torque_limit_mnm") / 1000.0
        self._full_step_rpm = math.ceil(self.max_torque * _RPM_PER_TORQUE)
        self._leash_rpm = max(2 * _STALL_GAP_RPM, math.ceil(_LEASH_CYCLES * self._full_step_rpm))
        self._max_rpm = min(config.wheel_cap_rpm, int(config.number("max_wheel_rpm")))
        self.max_momentum = self._max_rpm * MOMENTUM_PER_RPM

    def momentum(self) -> Vec3:
        k = MOMENTUM_PER_RPM
        return (self.x.rpm * k, self.y.rpm * k, self.z.rpm * k)

    def is_lost(self) -> bool:
        return self._silent_cycles >= _LOST_CYCLES

    def flags(self) -> int:
        found = self.saturation | (flags.WHEEL_SILENT if self._is_silent() else 0)
        for wheel in self.wheels:
            if wheel.failed:
                found |= wheel.failed_flag
        return found

    def _is_silent(self) -> bool:
        return self._silent_cycles >= _SILENT_CYCLES

    def read(self) -> None:
        """The unit's clock is not ours, so a cycle may bring no frame, or two."""
        frames = self.deframer.feed(self._port.read())
        if frames:
            if self._is_silent():
                self._downlink.event("recovered", {"what": "wheel unit"})
            self._silent_cycles = 0
            self.frames += len(frames)
            self._take(frames[-1])
            return
        self._silent_cycles += 1
        if self._silent_cycles == _SILENT_CYCLES:
            self._mode = -1
            self._downlink.event("fault", {"what": "wheel unit silent"})
        elif self._silent_cycles % _RESET_PERIOD_CYCLES == _RESET_CYCLES:
            self._send_reset()

    def _take(self, frame: bytes) -> None:
        fields = Unpacker(_STEERING_FIELDS, frame, 0)
        accepted = fields.integer()
        # A wheel is only to blame while the unit is taking our commands.
        watching = self._driving and accepted != self._accepted
        self._accepted = accepted
        self.refused = fields.integer() + fields.integer()
        self._mode = fields.integer()
        for wheel in self.wheels:
            self._measure(wheel, fields.integer(), watching)
        self._dipole_counts = (fields.integer(), fields.integer(), fields.integer())

    def _measure(self, wheel: Wheel, rpm: int, watching: bool) -> None:
        if watching and wheel.has_stalled(rpm, self._full_step_rpm):
            wheel.failed = True
            self._downlink.event("fault", {"what": f"wheel {wheel.name} failed"})
        wheel.rpm = rpm
        if not self._driving:
            wheel.follow_measurement()

    def drive(self, torque: Vec3) -> None:
        """Asks for this torque on the body, through speed commands in mode 0."""
        self._driving = self._mode == commands.TEST_MODE
        if not self._driving:
            self._ask_for_test_mode()
            return
        if self.x.failed:
            torque = (0.0, torque[1], torque[2])
        if self.y.failed:  # or its share would saturate, and scale the others down
            torque = (torque[0], 0.0, torque[2])
        if self.z.failed:
            torque = (torque[0], torque[1], 0.0)
        self.saturation = 0
        peak = largest(torque)
        if peak > self.max_torque:
            torque = scale(torque, self.max_torque / peak)  # keeps its direction
            self.saturation = flags.TORQUE_SATURATED
        if math.isnan(torque[0]) or math.isnan(torque[1]) or math.isnan(torque[2]):
            raise ValueError("the wanted torque is not a number")
        self.torque = torque
        x, y, z, leash, limit = self.x, self.y, self.z, self._leash_rpm, self._max_rpm
        if (
            x.push(torque[0], leash, limit)
            | y.push(torque[1], leash, limit)
            | z.push(torque[2], leash, limit)
        ):
            self.saturation |= flags.SPEED_SATURATED
        self._port.write(commands.wheel_speed(x.command_rpm, y.command_rpm, z.command_rpm))

    def _ask_for_test_mode(self) -> None:
        self.torque = ZERO
        if self._setup_wait == 0:
            self._port.write(commands.set_mode(commands.TEST_MODE))
        self._setup_wait = (self._setup_wait + 1) % CYCLES_PER_SECOND

    def stopping_torque(self) -> Vec3:
        """The torque that brings the wheels to rest."""
        most = self.max_torque
        return (
            clamp(self.x.command_rpm / _RPM_PER_TORQUE, most),
            clamp(self.y.command_rpm / _RPM_PER_TORQUE, most),
            clamp(self.z.command_rpm / _RPM_PER_TORQUE, most),
        )

    def hold_attitude(self, attitude: Quat) -> None:
        """Leaves control to the unit's own loop, in mode 9."""
        self._driving = False
        self.torque = ZERO
        self.saturation = 0
        self._port.write(commands.set_quaternion(attitude))

    def null_rates(self) -> None:
        """Leaves it to the unit to stop the body with its coils, in mode 1."""
        self._port.write(commands.set_mode(commands.RATE_NULLING_MODE))

    def set_dipole(self, dipole: Vec3) -> None:
        """Repeats itself until the unit reports the same counts."""
        if self._mode != commands.TEST_MODE:
            self.dipole = ZERO
            return
        self.dipole = dipole
        count = commands.dipole_counts
        if self._dipole_counts != (count(dipole[0]), count(dipole[1]), count(dipole[2])):
            self._port.write(commands.dipole(dipole))

    def set_time(self, gps_ms: int) -> None:
        self._port.write(commands.set_time(gps_ms // 1000))

    def reset(self) -> None:
        """Restarts the unit, and gives failed wheels another chance."""
        self._send_reset()
        for wheel in self.wheels:
            wheel.failed = False

    def _send_reset(self) -> None:
        self._port.write(commands.request_reset() + commands.confirm_reset())
        self._mode = -1
        self._downlink.event("wheel-reset", {})
