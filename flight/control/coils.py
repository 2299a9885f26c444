"""What the coils do in each mode."""

from flight import modes
from flight.compat import Final
from flight.config import Config
from flight.constants import CYCLE_MS
from flight.control.allocation import Allocator
from flight.control.magnetic import detumbling_dipole, unloading_dipole
from flight.drivers.wheel_unit import WheelUnit
from flight.maths.vector import ZERO, cross, norm, sub
from flight.navigation.estimate import Estimate
from flight.navigation.local_field import LocalField

# Shares of the momentum that the wheels can hold.
_START_UNLOADING: Final = 0.12
_STOP_UNLOADING: Final = 0.04
_HELD_MS: Final = 1000


class Coils:
    def __init__(
        self,
        config: Config,
        estimate: Estimate,
        field: LocalField,
        allocator: Allocator,
        unit: WheelUnit,
    ) -> None:
        inertia = config.inertia
        self._least_inertia = min(inertia[0][0], inertia[1][1], inertia[2][2])
        self._estimate = estimate
        self._field = field
        self._allocator = allocator
        self._unit = unit
        self.is_unloading = False
        self.torque = ZERO  # on the body, while unloading

    def manage_momentum(self, mode: int) -> None:
        """Once a second."""
        allocator, unit, excess = self._allocator, self._unit, self._estimate.momentum
        self.torque = ZERO
        if mode == modes.DETUMBLE:
            self.is_unloading = False
            return
        threshold = _STOP_UNLOADING if self.is_unloading else _START_UNLOADING
        if mode == modes.SAFE and allocator.layout.dead_axes:
            threshold = 0.0  # momentum about a dead axis turns the body
        elif allocator.bias != ZERO and not allocator.layout.dead_axes:
            threshold, excess = 0.0, sub(unit.speeds.momentum(), allocator.bias)
        is_due = norm(excess) > threshold * allocator.max_momentum
        if is_due and self._field.is_fresh():
            self.is_unloading = True
            field = self._field.ahead(_HELD_MS // 2)
            unit.set_dipole(unloading_dipole(field, excess, unit.max_dipole))
            self.torque = cross(unit.dipole, field)
        else:
            self.is_unloading = self.is_unloading and is_due
            unit.set_dipole(ZERO)

    def detumble(self) -> None:
        """Every cycle, since a tumble may turn the field by 90° in a second."""
        unit, dipole = self._unit, ZERO
        if self._field.is_fresh():
            field, rate = self._field.ahead(CYCLE_MS // 2), self._estimate.rate
            dipole = detumbling_dipole(field, rate, self._least_inertia, unit.max_dipole)
        unit.set_dipole(dipole)
