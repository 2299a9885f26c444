"""One wheel: the speed commands that give a wanted torque, and whether the wheel follows them.

A model of its speed loop runs beside it. Each command is the one that brings the model to the
wanted speed in one cycle, which cancels the lag. What rounding or the deadband withholds stays
owed, so inside the deadband the commands alternate between a stop and its edge.
"""

import math

from flight.compat import Final, Vec3
from flight.config import Config
from flight.constants import CYCLE_S, CYCLES_PER_SECOND
from flight.maths.vector import ZERO

_STALL_GAP_RPM: Final = 40
_FRICTION_SHARE: Final = 0.1  # of its torque, that a sound wheel may lose to friction
_STALL_S: Final = 2.0
_LEASH_CYCLES: Final = 5  # how far the model may run ahead of the wheel, at full torque


class Wheel:
    """Torques are kept as the rpm that they add in a cycle. `rated_step` is the most it can add."""

    def __init__(self, index: int, config: Config, rated_step: float) -> None:
        self.index = index
        lag_s = config.number("wheel_lag_s")
        self._gain = 1.0 - math.exp(-CYCLE_S / lag_s) if lag_s else 1.0
        self._rated_step = rated_step
        self._low_rated_step = -rated_step
        self._deadband = math.ceil(config.number("wheel_deadband_rpm"))
        noise = 4.0 * config.number("wheel_speed_noise_rpm")
        droop = _FRICTION_SHARE * rated_step / self._gain
        self._stall_gap = _STALL_GAP_RPM + math.ceil(self._gain * self._deadband + noise + droop)
        self._least_headway = math.ceil(min(self._stall_gap / 4, 2.0 * rated_step) + noise)
        self._stall_cycles = math.ceil((_STALL_S + 0.5 * lag_s) * CYCLES_PER_SECOND)
        self._leash = max(2 * self._stall_gap, math.ceil(_LEASH_CYCLES * rated_step))
        self._expected = 0.0
        self._owed_turn = 0.0  # rpm × cycles, inside the deadband
        self._lagging_cycles = 0  # negative while it is too fast
        self._lagging_from = 0
        self.wanted = 0.0
        self.command = 0
        self.failed = False
        # The allocator's: its part of a body torque, and of the slow motion that turns nothing.
        self.row: Vec3 = ZERO
        self.change = 0.0
        self.drift = 0.0

    def follow(self, rpm: int) -> None:
        """While it is not ours to command."""
        self.wanted = self._expected = float(rpm)
        self.command = rpm
        self._lagging_cycles = 0

    def push(self, change: float, max_rpm: int) -> None:
        wanted, expected = self.wanted + change, self._expected
        if not -max_rpm <= wanted <= max_rpm:
            wanted = float(max_rpm if wanted > 0.0 else -max_rpm)
        ideal = expected + (wanted - expected) / self._gain
        command = round(ideal)
        if not -max_rpm <= command <= max_rpm:
            command = max_rpm if command > 0 else -max_rpm
        if -self._deadband < command < self._deadband:
            command = self._across_deadband(ideal)
        step = self._gain * (command - expected)
        if not self._low_rated_step <= step <= self._rated_step:
            step = self._rated_step if step > 0.0 else self._low_rated_step
        self._expected = expected + step
        self.wanted, self.command = wanted, command

    def _across_deadband(self, ideal: float) -> int:
        """Also pays back the turn that was missed, or the body would be left off by as much."""
        self._owed_turn = 0.8 * self._owed_turn + self.wanted - self._expected
        ideal += 0.5 * self._owed_turn / self._gain
        if 2.0 * abs(ideal) < self._deadband:
            return 0
        return self._deadband if ideal > 0.0 else -self._deadband

    def has_stalled(self, rpm: int) -> bool:
        """Takes each measurement. True once it has lagged for some time, and made no headway."""
        gap = math.floor(self._expected) - rpm
        if -self._stall_gap <= gap <= self._stall_gap:
            self._lagging_cycles = 0
            return False
        if not -self._leash <= gap <= self._leash:
            excess = gap - self._leash if gap > 0 else gap + self._leash
            self._expected -= excess
            self.wanted -= excess
        way = 1 if gap > 0 else -1
        is_catching_up = way * (rpm - self._lagging_from) >= self._least_headway
        if way * self._lagging_cycles <= 0 or is_catching_up:
            self._lagging_cycles, self._lagging_from = 0, rpm
        self._lagging_cycles += way
        return abs(self._lagging_cycles) > self._stall_cycles
