"""Shares a body torque among whichever wheels work, and keeps them out of their deadband.

With a wheel to spare, they idle against each other at speeds that hold no momentum. Wheels that
cannot do that are kept turning by a net momentum, which the coils supply.
"""

import math

from flight import flags
from flight.comms.downlink import Downlink
from flight.compat import Final, Vec3
from flight.config import Config
from flight.constants import CYCLE_S, CYCLES_PER_SECOND
from flight.control.layout import Layout
from flight.control.wheel import Wheel
from flight.drivers.wheel_unit import WheelUnit
from flight.maths.vector import ZERO, add_scaled, clamp, dot, scale, sparse_dot

_TORQUE_SHARE: Final = 0.9  # a wheel needs the rest against friction
_IDLE_SHARE: Final = 0.2  # of full speed
_IDLE_HEADROOM: Final = 0.9  # idling never takes a wheel past this share
_DRIFT_SHARE: Final = 0.1  # of full torque, towards the idle speeds or to stop a failed wheel
_BIAS_DEADBANDS: Final = 4.0
_MOST_BIAS_SHARE: Final = 0.3


class Allocator:
    def __init__(self, config: Config, unit: WheelUnit, downlink: Downlink) -> None:
        self._unit = unit
        self._downlink = downlink
        self._step_per_torque = CYCLE_S / unit.momentum_per_rpm
        rated_step = config.rated_torque_mnm / 1000.0 * self._step_per_torque
        self._deadband_rpm = config.number("wheel_deadband_rpm")
        self._is_driving = False
        self.wheels = [Wheel(index, config, rated_step) for index in range(len(unit.axes))]
        self.commands = [0] * len(unit.axes)  # rpm
        self.torque = ZERO  # last commanded, on the body
        self.bias = ZERO  # the momentum that the wheels should hold
        self.is_saturated = False  # in the last cycle
        # These two gather until telemetry clears them.
        self.saturation = 0  # flags
        self.saturated_wheels = 0  # a bit for each
        self.configure(config)

    def configure(self, config: Config) -> None:
        self._wheel_torque = _TORQUE_SHARE * config.number("torque_limit_mnm") / 1000.0
        self._full_step = self._wheel_torque * self._step_per_torque
        self._low_full_step = -self._full_step
        self._max_rpm = min(config.wheel_cap_rpm, int(config.number("max_wheel_rpm")))
        self._safe_rpm = self._max_rpm - self._full_step  # no one step reaches the limit from here
        self._low_safe_rpm = -self._safe_rpm
        self._lay_out()

    def _lay_out(self) -> None:
        axes = [ZERO if wheel.failed else axis for wheel, axis in zip(self.wheels, self._unit.axes)]
        self.layout = layout = Layout(axes)
        self._idle = layout.idle_pattern()
        for wheel, row in zip(self.wheels, layout.rows):
            wheel.row, wheel.drift = scale(row, -self._step_per_torque), 0.0
        # In any direction.
        self.max_torque = layout.reach * self._wheel_torque
        self.max_momentum = layout.reach * self._max_rpm * self._unit.momentum_per_rpm

    def retry_failed(self) -> None:
        for wheel, rpm in zip(self.wheels, self._unit.speeds.rpm):
            wheel.failed = False
            wheel.follow(rpm)
        self._lay_out()

    def watch(self) -> None:
        """Every cycle. A wheel is only to blame while the unit is taking our commands."""
        unit, speeds = self._unit, self._unit.speeds.rpm
        for wheel in self.wheels:
            rpm = speeds[wheel.index]
            if wheel.failed or not self._is_driving:
                wheel.follow(rpm)
            elif unit.is_obeying and wheel.has_stalled(rpm):
                wheel.failed = True
                self._downlink.event("fault", {"what": f"wheel {unit.names[wheel.index]} failed"})
                self._lay_out()

    def release(self) -> None:
        """In a cycle without speed commands."""
        self._is_driving = self.is_saturated = False
        self.torque = ZERO

    def apply(self, torque: Vec3) -> None:
        """If any wheel cannot give its part, all give less, so the torque keeps its direction."""
        if math.isnan(torque[0]) or math.isnan(torque[1]) or math.isnan(torque[2]):
            raise ValueError("the wanted torque is not a number")
        if not self._begin():
            return
        share = 1.0
        for wheel in self.wheels:
            wheel.change = change = sparse_dot(wheel.row, torque)
            is_gentle = self._low_full_step <= change <= self._full_step
            if not (is_gentle and self._low_safe_rpm < wheel.wanted < self._safe_rpm):
                share = min(share, self._share_within_limits(wheel))
        self.is_saturated = share < 1.0
        self.torque = scale(torque, share) if self.is_saturated else torque
        for wheel in self.wheels:
            if self.is_saturated:
                wheel.change *= share
            elif wheel.drift:
                wheel.change += wheel.drift
        self._command()

    def _share_within_limits(self, wheel: Wheel) -> float:
        change, share = wheel.change, 1.0
        if not self._low_full_step <= change <= self._full_step:
            share = self._full_step / abs(change)
            self.saturation |= flags.TORQUE_SATURATED
        if not self._low_safe_rpm < wheel.wanted < self._safe_rpm and change:
            room = self._max_rpm - (wheel.wanted if change > 0.0 else -wheel.wanted)
            if room < share * abs(change):
                share = max(room, 0.0) / abs(change)
                self.saturation |= flags.SPEED_SATURATED
        if share < 1.0:
            self.saturated_wheels |= 1 << wheel.index
        return share

    def stop(self) -> None:
        """Brings every wheel to rest."""
        if self._begin():
            self.is_saturated, self.torque = False, ZERO
            for wheel, axis in zip(self.wheels, self.layout.axes):
                wheel.change = clamp(-wheel.wanted, self._full_step)
                self.torque = add_scaled(self.torque, axis, -wheel.change / self._step_per_torque)
            self._command()

    def _begin(self) -> bool:
        self._is_driving = self._unit.takes_speeds
        if not self._is_driving:
            self.release()
            self._unit.set_up()
        return self._is_driving

    def _command(self) -> None:
        for wheel in self.wheels:
            if wheel.failed:  # gently, so that it does not jolt the body if it comes back to life
                wheel.change = clamp(-wheel.wanted, _DRIFT_SHARE * self._full_step)
            wheel.push(wheel.change, self._max_rpm)
            self.commands[wheel.index] = wheel.command
        self._unit.set_speeds(self.commands)

    def balance(self) -> None:
        """Once a second: the speeds that the wheels should have, apart from their duty."""
        if self.layout.has_spare:
            self._drift_to_idle()
        if self._deadband_rpm:
            self._choose_bias()

    def _drift_to_idle(self) -> None:
        layout, wheels = self.layout, self.wheels
        total = layout.total([wheel.wanted for wheel in wheels])
        duties = [dot(row, total) for row in layout.rows]
        room = _IDLE_HEADROOM * self._max_rpm - max([abs(duty) for duty in duties])
        wish = max(_IDLE_SHARE * self._max_rpm, _BIAS_DEADBANDS * self._deadband_rpm)
        idle_rpm, widest = max(0.0, min(wish, room)), 0.0
        for wheel in wheels:
            wheel.drift = duties[wheel.index] + idle_rpm * self._idle[wheel.index] - wheel.wanted
            wheel.drift = 0.0 if wheel.failed else wheel.drift
            widest = max(widest, abs(wheel.drift))
        cycles = max(2.0 * CYCLES_PER_SECOND, widest / (_DRIFT_SHARE * self._full_step))
        for wheel in wheels:
            wheel.drift = wheel.drift / cycles if widest > 1.0 else 0.0

    def _choose_bias(self) -> None:
        """Each wheel that idling leaves slow keeps the way that it turns now."""
        self.bias = ZERO
        for wheel in self.wheels:
            if -0.1 < self._idle[wheel.index] < 0.1 and not wheel.failed:
                rpm = min(_BIAS_DEADBANDS * self._deadband_rpm, _MOST_BIAS_SHARE * self._max_rpm)
                momentum = self._unit.speeds.momenta[wheel.index]
                self.bias = add_scaled(self.bias, momentum, rpm if wheel.wanted >= 0.0 else -rpm)
