"""One reaction wheel: a first-order speed loop, a torque limit and bearing friction."""

import math

from flight.compat import Final
from flight.constants import CYCLE_S
from flight.drivers.mai400.facts import MAX_RPM, ROTOR_INERTIA
from flight.maths.vector import clamp
from sim.tables.wheels import Wheels

RPM_PER_MNM: Final = 1e-3 * CYCLE_S / ROTOR_INERTIA * 30.0 / math.pi  # gained in one cycle


class Rotor:
    """Torques are kept as the rpm they add in a cycle."""

    def __init__(self, spec: Wheels) -> None:
        lag_s: float = spec.lag_s
        self._gain = 1.0 - math.exp(-CYCLE_S / lag_s) if lag_s else 1.0
        self._most: float = spec.torque_limit_mnm * RPM_PER_MNM
        self._coulomb: float = spec.coulomb_friction_mnm * RPM_PER_MNM
        self._viscous: float = spec.viscous_friction_mnm * RPM_PER_MNM / MAX_RPM
        self.rpm = 0.0
        self.drive = 0.0  # the motor's last effort
        self.powered = True

    def step(self, setpoint_rpm: float) -> None:
        wanted = self._gain * (clamp(setpoint_rpm, float(MAX_RPM)) - self.rpm)
        self.drive = clamp(wanted, self._most) if self.powered else 0.0
        rpm = self.rpm + self.drive
        # Friction can stop a wheel, but never turns it backwards.
        self.rpm = rpm - clamp(rpm, self._coulomb + self._viscous * abs(rpm))
