"""A wheel unit on the board's own UART, as the simulation sees it."""

import time

from flight.compat import Message
from flight.drivers.mai400.framing import FRAME_SIZE, FRAMES
from flight.wire.deframer import Deframer
from hil.board.remote import RemoteComputer
from hil.capture import Capture
from hil.wheel.diagnosis import why_no_frames, why_not_accepted
from hil.wheel.frame import Frame
from hil.wheel.guard import has_stopped
from hil.wheel.hearing import Hearing
from sim.devices.wheel_unit import WheelUnit
from sim.errors import RunError
from sim.tables.wiring import TITLES

_SILENT_CYCLES = 8
_STOP_ATTEMPTS = 7
_STOP_REPEAT_S = 0.3  # over a cycle, so that each attempt brings a frame


class FarWheelUnit(WheelUnit):
    """The board passes on the unit's frames, and their measured speeds turn the body."""

    def __init__(
        self, computer: RemoteComputer, wiring: Message, max_rpm: int, capture: Capture
    ) -> None:
        super().__init__()
        self._computer = computer
        self._wiring = wiring
        self._max_rpm = max_rpm
        self._deframer = Deframer(FRAMES)
        self._capture = capture
        self._unframed = b""
        self._last_heard = 0  # in the board's cycles
        self._hearing: Hearing | None = None  # None while the unit is silent

    def transmit(self) -> bytes:
        return b""

    def receive(self, data: bytes) -> None:
        pass

    def step(self) -> None:
        if frame := self._newest_frame():
            self._last_heard = self._computer.cycles
            self._check(frame)
            self.rpm, self.dipole = list(map(float, frame.rpm)), frame.dipole_a_m2
        elif self._computer.cycles - self._last_heard > _SILENT_CYCLES:
            self._hearing = None
            self._fail(why_no_frames(self._unframed, self._wiring["baud"]))

    def stop(self) -> bool:
        """Has the board command zero speed and zero dipole. True once the unit confirms both."""
        for _ in range(_STOP_ATTEMPTS):
            if not self._computer.try_to_stop() or self._hearing is None:
                break
            if (frame := self._newest_frame()) and has_stopped(self._hearing.answered, frame):
                return True
            time.sleep(_STOP_REPEAT_S)
        return False

    def _newest_frame(self) -> Frame | None:
        heard, self._computer.wheel_heard = self._computer.wheel_heard, b""
        self._capture.write(heard)
        frames = self._deframer.feed(heard)
        self._unframed = b"" if frames else (self._unframed + heard)[-8 * FRAME_SIZE :]
        return Frame.parse(frames[-1], 0.0) if frames else None

    def _check(self, frame: Frame) -> None:
        if self._hearing is None:
            self._hearing = Hearing(frame)
        elif self._hearing.is_lost(frame):
            self._fail(why_not_accepted(self._hearing.answered, frame))
        if frame.is_past(self._max_rpm):
            self._fail(f"a wheel reached {frame.fastest_rpm} rpm, past the cap")

    def _fail(self, cause: str) -> None:
        kind = "uart" if "uart" in self._wiring else "pio"
        where = f"the wheel unit on the board's {TITLES[kind]} {self._wiring[kind]}"
        raise RunError(f"{where}: {cause.replace('adapter', 'board')}")
