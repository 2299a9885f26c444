"""Control of a unit's actuators, which is given back with them stopped."""

import signal
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Self

from hil.signals import signals_handled_by
from hil.wheel.frame import Frame
from hil.wheel.link import WheelLink

AT_REST_RPM = 20
NOT_STOPPED = "the unit did not confirm the stop, so its wheels may still be turning: cut its power"

_SLOWING_S = 3.0  # wheels that are running down get slower within this time


class Bench:
    """Entering brings the wheels to rest in mode 0. Leaving commands zero speed and zero dipole.

    In between, every signal that would end the process is a KeyboardInterrupt.
    """

    def __init__(self, link: WheelLink, warn: Callable[[str], None]) -> None:
        self.link = link
        self._warn = warn
        self._signals = ExitStack()
        self._may_be_turning = False
        self.is_interrupted = False
        self.defers_interrupts = False  # whoever sets this watches `is_interrupted`
        self.stop_confirmed: bool | None = None  # None until it is released

    def __enter__(self) -> Self:
        self._signals.enter_context(signals_handled_by(self._interrupt))
        try:
            self._bring_to_rest()
        except BaseException:
            self.__exit__()
            raise
        self._may_be_turning = True
        return self

    def __exit__(self, *exception: object) -> None:
        with self._signals:
            self.release()

    def release(self) -> None:
        if self.stop_confirmed is None:
            with signals_handled_by(signal.SIG_IGN):  # a second Ctrl-C must not cut this short
                self.stop_confirmed = self.link.stop()
            if self._may_be_turning and not self.stop_confirmed:
                self._warn(NOT_STOPPED)

    def check_speed(self, frame: Frame) -> None:
        """The cap on commands is no use against a unit that does not follow them."""
        cap = self.link.guard.max_rpm
        if frame.is_past(cap):
            raise self.link.error(f"a wheel reached {frame.fastest_rpm} rpm, past the cap of {cap}")

    def _interrupt(self, *signal_and_frame: object) -> None:
        is_first, self.is_interrupted = not self.is_interrupted, True
        if is_first and not self.defers_interrupts:  # a closing terminal sends two at once
            raise KeyboardInterrupt

    def _bring_to_rest(self) -> None:
        link = self.link
        first = link.latest()
        self._may_be_turning = first.fastest_rpm > AT_REST_RPM
        if not link.stop() or link.latest().rejected != first.rejected:
            link.check()
            raise link.not_accepted(since=first)
        slowest = frame = link.latest()
        if frame.fastest_rpm > AT_REST_RPM:
            self._warn(f"a wheel is at {frame.fastest_rpm} rpm; waiting for it to stop")
        while frame.fastest_rpm > AT_REST_RPM:
            frame = link.frame_after(frame.arrived_s)
            if frame.fastest_rpm < slowest.fastest_rpm:
                slowest = frame
            elif time.perf_counter() - slowest.arrived_s > _SLOWING_S:
                raise link.error(f"a wheel stays at {frame.fastest_rpm} rpm, though told to stop")
