"""A MAI-400 that speaks the real bytes. A command takes effect one cycle after it arrives.

Modes 0 and 9 are modelled. Every other valid mode is accepted, and runs the wheels down. Once
commanded, mode 1 also detumbles with the coils.
"""

import struct

from flight.compat import Final, Quat, Vec3
from flight.constants import CYCLES_PER_SECOND
from flight.control.magnetic import detumbling_dipole
from flight.drivers.mai400 import commands, facts
from flight.drivers.mai400.checksums import with_sum
from flight.drivers.mai400.framing import COMMANDS
from flight.maths.quaternion import IDENTITY, between, normalised
from flight.maths.vector import ZERO, add, add_scaled, largest, scale, shrink_to, sub, transform
from flight.wire.codec import Codec, Packer, Unpacker
from flight.wire.deframer import Deframer
from sim.devices import mai400_frame as frame
from sim.devices.rotor import RPM_PER_MNM, Rotor
from sim.devices.wheel_unit import WheelUnit
from sim.plants.body import RigidBody
from sim.tables.wheels import Wheels

_RESTART_CYCLES: Final = 4
# The unit's own loop in mode 9. Its true gains are not public; these give 0.7 rad/s, damped 0.7.
_ANGLE_GAIN: Final = 0.5  # 1/s
_RATE_GAIN: Final = 1.0  # 1/s
_SLEW_RATE: Final = 0.01  # rad/s


class SimulatedMai400(WheelUnit):
    """In mode 9 it knows the body's attitude perfectly."""

    def __init__(self, spec: Wheels, body: RigidBody) -> None:
        super().__init__()
        self._body = body
        self._torque_limit_mnm: float = spec.torque_limit_mnm
        self._words = frame.rotating_words(self._torque_limit_mnm)
        self._field = ZERO
        self._environment = frame.environment(ZERO, ZERO, ZERO)
        self._estimate = frame.estimate(IDENTITY, IDENTITY, ZERO)
        self._tail = frame.tail(ZERO)
        self.x, self.y, self.z = Rotor(spec), Rotor(spec), Rotor(spec)
        self._hung = False
        self._power_on()
        self._restart_cycles = 0

    def _power_on(self) -> None:
        self._deframer = Deframer(COMMANDS)
        self._restart_cycles = _RESTART_CYCLES
        self._quarters = 0  # of a second, GPS
        self._frames = 0
        self._valid = 0
        self._invalid = 0
        self._last_command = 0
        self._mode = facts.POWER_ON_MODE
        self._nulls_rates = False
        self._commanded_attitude = IDENTITY
        self._setpoint = ZERO
        self._next_setpoint = ZERO
        self._set_dipole(ZERO)
        self.dipole = ZERO

    def suffer(self, hung: bool, unpowered: bool, failed_axes: list[str]) -> None:
        """A hung unit is deaf and mute, keeps its actuators as they were, and comes back reset."""
        if unpowered or (self._hung and not hung):
            self._power_on()
        self._hung = hung or unpowered
        for axis, rotor in (("x", self.x), ("y", self.y), ("z", self.z)):
            rotor.powered = not unpowered and axis not in failed_axes

    def _set_dipole(self, counts: Vec3) -> None:
        self._next_dipole = scale(counts, commands.MAX_DIPOLE / commands.MAX_DIPOLE_COUNTS)
        self._coils = frame.coils(self._next_dipole, counts)

    def sense(self, field_body: Vec3, sun_body: Vec3) -> None:
        body = self._body
        self._environment = frame.environment(field_body, sub(field_body, self._field), sun_body)
        if self._nulls_rates and not self._hung and ZERO not in (field_body, self._field):
            change = sub(field_body, self._field)
            x, y, z = detumbling_dipole(field_body, change, body.inertia[0][0])
            count = commands.dipole_counts
            self._set_dipole((float(count(x)), float(count(y)), float(count(z))))
        self._field = field_body
        self._estimate = frame.estimate(self._commanded_attitude, body.attitude, body.rate)
        self._tail = frame.tail(body.rate)

    def transmit(self) -> bytes:
        if self._hung or self._restart_cycles:
            return b""
        seconds, quarters = self._quarters // CYCLES_PER_SECOND, self._quarters % CYCLES_PER_SECOND
        torque_mnm = scale((self.x.drive, self.y.drive, self.z.drive), 1.0 / RPM_PER_MNM)
        main = Packer(frame.MAIN).raw(commands.SYNC).integer(self._frames & 0xFF)
        main.integer(seconds & 0xFFFFFFFF).integer(quarters)
        main.integer(self._valid & 0xFFFF).integer(self._invalid & 0xFFFF)
        main.integer(self._deframer.damaged & 0xFFFF)
        main.integer(self._last_command).integer(self._mode).raw(self._environment)
        frame.put_counts(main, self._next_setpoint, 1.0)
        frame.put_counts(main, (self.x.rpm, self.y.rpm, self.z.rpm), 1.0)
        main.vector(torque_mnm)
        frame.put_counts(main, torque_mnm, 127.0 / self._torque_limit_mnm)
        main.raw(self._coils).raw(self._estimate).raw(self._words[self._frames & 0x1F])
        self._frames += 1
        return with_sum(main.finish()) + self._tail

    def receive(self, data: bytes) -> None:
        if self._hung or self._restart_cycles:
            return
        for command in self._deframer.feed(data):
            if (
                command[2] == commands.CONFIRM_RESET
                and self._last_command == commands.REQUEST_RESET
            ):
                self._power_on()
                return
            if self._obey(command):
                self._valid += 1
                self._last_command = command[2]
            else:
                self._invalid += 1

    def _obey(self, command: bytes) -> bool:
        kind = command[2]
        if kind == facts.WHEEL_SPEED_ID and self._mode == commands.TEST_MODE:
            rpm = _enabled_axes(_WHEEL_SPEED_PAYLOAD, command)
            if largest(rpm) > facts.MAX_RPM:
                return False
            self._next_setpoint = rpm
        elif kind == facts.DIPOLE_ID and self._mode == commands.TEST_MODE:
            counts = _enabled_axes(_DIPOLE_PAYLOAD, command)
            if largest(counts) > commands.MAX_DIPOLE_COUNTS:
                return False
            self._set_dipole(counts)
        elif kind == commands.SET_MODE:
            return self._set_mode(command)
        elif kind == commands.SET_TIME:
            self._quarters = struct.unpack_from("<I", command, 3)[0] * CYCLES_PER_SECOND
        elif kind == commands.SET_ORBIT:
            self._words[2:4] = [command[3:15], command[15:27]]
        else:
            return kind == commands.REQUEST_RESET
        return True

    def _set_mode(self, command: bytes) -> bool:
        mode, x, y, z, w = struct.unpack_from("<B4h", command, 3)
        if mode not in commands.MODES or (mode == commands.QUATERNION_MODE and not x | y | z | w):
            return False
        if mode == commands.QUATERNION_MODE:
            self._commanded_attitude = normalised((float(x), float(y), float(z), float(w)))
        elif mode != commands.TEST_MODE:
            self._next_setpoint = ZERO
        if mode != self._mode:
            self._set_dipole(ZERO)
        self._mode = mode
        self._nulls_rates = mode == commands.RATE_NULLING_MODE
        return True

    def step(self) -> None:
        self._quarters += 1
        if self._restart_cycles:
            self._restart_cycles -= 1
        self.x.step(self._setpoint[0])
        self.y.step(self._setpoint[1])
        self.z.step(self._setpoint[2])
        self.rpm = (self.x.rpm, self.y.rpm, self.z.rpm)
        if self._mode == commands.QUATERNION_MODE and not self._hung:
            self._next_setpoint = self._own_loop(self._commanded_attitude)
        self._setpoint = self._next_setpoint
        self.dipole = self._next_dipole

    def _own_loop(self, commanded: Quat) -> Vec3:
        """A PD law. The command carries no rate, so it trails a moving target."""
        body = self._body
        x, y, z, _ = between(commanded, body.attitude)
        excess_rate = add(body.rate, shrink_to(scale((x, y, z), 2.0 * _ANGLE_GAIN), _SLEW_RATE))
        torque_mnm = scale(transform(body.inertia, excess_rate), 1000.0 * _RATE_GAIN)
        torque_mnm = shrink_to(torque_mnm, 0.9 * self._torque_limit_mnm)
        setpoint = add_scaled(self._next_setpoint, torque_mnm, RPM_PER_MNM)
        return shrink_to(setpoint, float(facts.MAX_RPM))


_WHEEL_SPEED_PAYLOAD: Final = Codec("<" + facts.WHEEL_SPEED_PAYLOAD)
_DIPOLE_PAYLOAD: Final = Codec("<" + facts.DIPOLE_PAYLOAD)


def _enabled_axes(payload: Codec, command: bytes) -> Vec3:
    fields = Unpacker(payload, command, 3)
    x, y, z = fields.integer(), fields.integer(), fields.integer()
    x_on, y_on, z_on = fields.integer(), fields.integer(), fields.integer()
    return (float(x) if x_on else 0.0, float(y) if y_on else 0.0, float(z) if z_on else 0.0)
