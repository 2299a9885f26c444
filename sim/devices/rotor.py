"""One reaction wheel: a first-order speed loop with a deadband, a torque limit and friction."""

import math

from flight.constants import CYCLE_S, FULL_SPEED_RPM
from flight.maths.vector import clamp
from sim.tables.wheels import Wheels


def rpm_per_mnm(spec: Wheels) -> float:
    """Gained in one cycle."""
    return 1e-3 * CYCLE_S / spec.momentum_per_rpm


class Rotor:
    """Torques are kept as the rpm they add in a cycle."""

    def __init__(self, spec: Wheels) -> None:
        lag_s: float = spec.lag_s
        self._gain = 1.0 - math.exp(-CYCLE_S / lag_s) if lag_s else 1.0
        self._deadband: float = spec.deadband_rpm
        self._most: float = spec.torque_limit_mnm * rpm_per_mnm(spec)
        self._coulomb: float = spec.coulomb_friction_mnm * rpm_per_mnm(spec)
        self._viscous: float = spec.viscous_friction_mnm * rpm_per_mnm(spec) / FULL_SPEED_RPM
        self.rpm = 0.0
        self.drive = 0.0  # the motor's last effort
        self.powered = True
        self.is_idle = False  # its electronics work, and leave the motor off
        self.setpoint = 0.0
        self.next_setpoint = 0.0  # a command takes effect one cycle after it arrives

    def step(self) -> None:
        setpoint = self.setpoint if abs(self.setpoint) >= self._deadband else 0.0
        wanted = self._gain * (clamp(setpoint, float(FULL_SPEED_RPM)) - self.rpm)
        self.drive = clamp(wanted, self._most) if self.powered and not self.is_idle else 0.0
        rpm = self.rpm + self.drive
        # Friction can stop a wheel, but never turns it backwards.
        self.rpm = rpm - clamp(rpm, self._coulomb + self._viscous * abs(rpm))
        self.setpoint = self.next_setpoint
