"""A MAI-400 that speaks the real bytes. A command takes effect one cycle after it arrives.

Modes 0 and 9 are modelled. Every other valid mode is accepted, and runs the wheels down. Once
commanded, mode 1 also detumbles with the coils.
"""

import struct

from flight.compat import Final, Quat, Vec3
from flight.constants import CYCLES_PER_SECOND
from flight.control.magnetic import detumbling_dipole
from flight.drivers.mai400 import commands, facts
from flight.drivers.mai400.framing import COMMANDS
from flight.maths.quaternion import IDENTITY, between, normalised, rotate_back, turned
from flight.maths.vector import (
    ZERO,
    add,
    add_scaled,
    as_vector,
    largest,
    scale,
    shrink_to,
    sub,
    transform,
)
from flight.wire.codec import Codec, Packer, Unpacker, with_sum
from flight.wire.deframer import Deframer
from sim.devices import mai400_frame as frame
from sim.devices.mai400_orbit import OwnOrbit
from sim.devices.noise import Noise
from sim.devices.rotor import rpm_per_mnm
from sim.devices.simulated_unit import SimulatedUnit
from sim.plants.body import RigidBody
from sim.tables.wheels import Wheels

# The unit's own loop in mode 9. Its lag sets the gain on the angle.
_RATE_GAIN: Final = 1.0  # 1/s
_SLEW_RATE: Final = 0.01  # rad/s
_COILS_LEAD_S: Final = 0.4


class SimulatedMai400(SimulatedUnit):
    """In mode 9 it knows the body's attitude perfectly."""

    def __init__(self, spec: Wheels, dipole_limit: float, body: RigidBody, noise: Noise) -> None:
        super().__init__(spec, dipole_limit, noise)
        self._rpm_per_mnm = rpm_per_mnm(spec)
        self._body = body
        self._lag_s: float = spec.mode_9_lag_s
        self.orbit = OwnOrbit()
        self._torque_limit_mnm: float = spec.torque_limit_mnm
        self._words = frame.rotating_words(self._torque_limit_mnm)
        self._field = ZERO
        self._environment = frame.environment(ZERO, ZERO, ZERO)
        self._estimate = frame.estimate(IDENTITY, IDENTITY, ZERO)
        self._tail = frame.tail(ZERO)
        self.x, self.y, self.z = self.rotors
        self._restart()
        self._restart_cycles = 0

    def _restart(self) -> None:
        super()._restart()
        self._deframer = Deframer(COMMANDS)
        self._quarters = 0  # of a second, GPS
        self._selector = 0  # the whole counter, since the version above it is 0
        self._last_command = 0
        self._mode = facts.POWER_ON_MODE
        self._nulls_rates = False
        self._commanded_attitude = IDENTITY

    def _set_dipole(self, counts: Vec3) -> None:
        super()._set_dipole(counts)
        self._coils = frame.coils(self._next_dipole, counts)

    def _setpoint(self) -> Vec3:
        return (self.x.next_setpoint, self.y.next_setpoint, self.z.next_setpoint)

    def _set_speeds(self, rpm: Vec3) -> None:
        self.x.next_setpoint, self.y.next_setpoint, self.z.next_setpoint = rpm

    def sense(self, field_body: Vec3, sun_body: Vec3) -> None:
        body = self._body
        self._environment = frame.environment(field_body, sub(field_body, self._field), sun_body)
        if self._nulls_rates and not self._hung and field_body != ZERO:
            self._null_rates(field_body)
        self._field = field_body
        axes = self.orbit.axes()
        is_told = self._mode == commands.QUATERNION_MODE
        commanded = between(axes, self._commanded_attitude) if is_told else IDENTITY
        self._estimate = frame.estimate(commanded, between(axes, body.attitude), body.rate)
        self.orbit.advance_a_second()
        self._tail = frame.tail(body.rate)

    def _null_rates(self, field: Vec3) -> None:
        """Against the field as it will be half way through the second for which the coils hold."""
        body, limit = self._body, self._dipole_limit
        x, y, z = scale(body.rate, 0.5 * _COILS_LEAD_S)
        ahead = rotate_back(turned(IDENTITY, x, y, z), field)
        dipole = detumbling_dipole(ahead, body.rate, body.inertia[0][0], limit)
        x, y, z = scale(dipole, commands.MAX_DIPOLE_COUNTS / limit)
        self._set_dipole((float(round(x)), float(round(y)), float(round(z))))

    def transmit(self) -> bytes:
        if not self._is_awake():
            return b""
        seconds, quarters = self._quarters // CYCLES_PER_SECOND, self._quarters % CYCLES_PER_SECOND
        torque_mnm = scale((self.x.drive, self.y.drive, self.z.drive), 1.0 / self._rpm_per_mnm)
        main = Packer(frame.MAIN).raw(commands.SYNC).integer(self._selector)
        main.integer(seconds & 0xFFFFFFFF).integer(quarters)
        damaged = self._deframer.damaged
        main.integers(self._accepted & 0xFFFF, self._refused & 0xFFFF, damaged & 0xFFFF)
        main.integer(self._last_command).integer(self._mode).raw(self._environment)
        frame.put_counts(main, self._setpoint(), 1.0)
        main.integers(self._tachometer(self.x), self._tachometer(self.y), self._tachometer(self.z))
        main.vector(torque_mnm)
        frame.put_counts(main, torque_mnm, 127.0 / self._torque_limit_mnm)
        main.raw(self._coils).raw(self._estimate).raw(self._words[self._selector])
        self._selector = (self._selector + 1) % facts.SELECTORS
        return with_sum(main.finish()) + self._tail

    def receive(self, data: bytes) -> None:
        if not self._is_awake():
            return
        for command in self._deframer.feed(data):
            if (
                command[2] == commands.CONFIRM_RESET
                and self._last_command == commands.REQUEST_RESET
            ):
                self._restart()
                return
            if self._obey(command):
                self._accepted += 1
                self._last_command = command[2]
            else:
                self._refused += 1

    def _obey(self, command: bytes) -> bool:
        kind = command[2]
        if kind == facts.WHEEL_SPEED_ID and self._mode == commands.TEST_MODE:
            rpm = _enabled_axes(_WHEEL_SPEED_PAYLOAD, command)
            if largest(rpm) > facts.MAX_RPM:
                return False
            self._set_speeds(rpm)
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
            state_km = struct.unpack_from("<6f", command, 3)
            return self.orbit.set(
                scale(as_vector(state_km[:3]), 1e3), scale(as_vector(state_km[3:]), 1e3)
            )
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
            self._set_speeds(ZERO)
        if mode != self._mode:
            self._set_dipole(ZERO)
        self._mode = mode
        self._nulls_rates = mode == commands.RATE_NULLING_MODE
        return True

    def step(self) -> None:
        self._quarters += 1
        if self._mode == commands.QUATERNION_MODE and not self._hung:
            self._set_speeds(self._own_loop(self._commanded_attitude))
        super().step()

    def _own_loop(self, commanded: Quat) -> Vec3:
        """A PD law. The command carries no rate, so it trails a moving target."""
        body = self._body
        x, y, z, _ = between(commanded, body.attitude)
        excess_rate = add(body.rate, shrink_to(scale((x, y, z), 2.0 / self._lag_s), _SLEW_RATE))
        torque_mnm = scale(transform(body.inertia, excess_rate), 1000.0 * _RATE_GAIN)
        torque_mnm = shrink_to(torque_mnm, 0.9 * self._torque_limit_mnm)
        setpoint = add_scaled(self._setpoint(), torque_mnm, self._rpm_per_mnm)
        return shrink_to(setpoint, float(facts.MAX_RPM))


_WHEEL_SPEED_PAYLOAD: Final = Codec("<" + facts.WHEEL_SPEED_PAYLOAD)
_DIPOLE_PAYLOAD: Final = Codec("<" + facts.DIPOLE_PAYLOAD)


def _enabled_axes(payload: Codec, command: bytes) -> Vec3:
    fields = Unpacker(payload, command, 3)
    x, y, z = fields.integers()
    x_on, y_on, z_on = fields.integers()
    return (float(x) if x_on else 0.0, float(y) if y_on else 0.0, float(z) if z_on else 0.0)
