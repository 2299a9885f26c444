"""What every simulated wheel unit has, whatever it speaks: rotors, coils, and ways to fail."""

import math
import struct

from flight.compat import Final, Vec3
from flight.drivers.separate_wheels import COILS
from flight.drivers.wheel_unit import FULL_DIPOLE_COUNTS
from flight.maths.vector import ZERO, as_vector, largest, scale
from sim.devices.noise import Noise
from sim.devices.rotor import Rotor
from sim.devices.wheel_unit import WheelUnit
from sim.tables.wheels import Wheels

_RESTART_CYCLES: Final = 4


class SimulatedUnit(WheelUnit):
    def __init__(self, spec: Wheels, dipole_limit: float, noise: Noise) -> None:
        super().__init__(len(spec.names))
        self._noise = noise
        self._speed_sigma: float = spec.speed_noise_rpm
        self._dipole_limit = dipole_limit
        self._dipole_counts = ZERO
        self._next_dipole = ZERO
        self._hung = False
        self._restart_cycles = 0
        self._accepted = 0
        self._refused = 0
        self.rotors = [Rotor(spec) for _ in spec.names]

    def suffer(self, hung: bool, unpowered: bool, failed_wheels: list[int]) -> None:
        """A hung unit is deaf and mute, keeps its actuators as they were, and comes back reset."""
        if unpowered or (self._hung and not hung):
            self._restart()
        self._hung = hung or unpowered
        for index, rotor in enumerate(self.rotors):
            rotor.powered = not unpowered and index not in failed_wheels

    def step(self) -> None:
        if self._restart_cycles:
            self._restart_cycles -= 1
        for index, rotor in enumerate(self.rotors):
            rotor.step()
            self.rpm[index] = rotor.rpm
        self.dipole = self._next_dipole

    def _is_awake(self) -> bool:
        return not (self._hung or self._restart_cycles)

    def _restart(self) -> None:
        self._restart_cycles = _RESTART_CYCLES
        self._accepted = self._refused = 0
        for rotor in self.rotors:
            rotor.setpoint = rotor.next_setpoint = 0.0
        self._set_dipole(ZERO)
        self.dipole = ZERO

    def _set_dipole(self, counts: Vec3) -> None:
        self._dipole_counts = counts
        self._next_dipole = scale(counts, self._dipole_limit / FULL_DIPOLE_COUNTS)

    def _obey_coils(self, apid: int, body: bytes) -> bool:
        """False unless it is a valid `coils` packet of our own."""
        if apid != COILS.apid or len(body) != 3:
            return False
        counts = as_vector(struct.unpack(COILS.layout, body))
        if largest(counts) <= FULL_DIPOLE_COUNTS:
            self._set_dipole(counts)
        return largest(counts) <= FULL_DIPOLE_COUNTS

    def _measured_rpm(self, rotor: Rotor) -> float:
        return rotor.rpm + (self._speed_sigma * self._noise.normal() if self._speed_sigma else 0.0)

    def _tachometer(self, rotor: Rotor) -> int:
        return math.floor(self._measured_rpm(rotor) + 0.5)
