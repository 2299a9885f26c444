"""A wheel unit on the board's own UART, as the simulation sees it."""

from flight.compat import Message
from flight.devices.mai400.framing import FRAME_SIZE, FRAMES
from flight.link.deframer import Deframer
from flight.maths.vector import as_vector
from hil.board.remote import RemoteComputer
from hil.wheel.capture import Capture
from hil.wheel.diagnosis import why_no_frames
from hil.wheel.frame import Frame
from sim.devices.wheel_unit import WheelUnit
from sim.errors import RunError

_SILENT_CYCLES = 8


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

    def transmit(self) -> bytes:
        return b""

    def receive(self, data: bytes) -> None:
        pass

    def step(self) -> None:
        computer = self._computer
        heard, computer.wheel_heard = computer.wheel_heard, b""
        self._capture.write(heard)
        frames = self._deframer.feed(heard)
        self._unframed = b"" if frames else (self._unframed + heard)[-8 * FRAME_SIZE :]
        if frames:
            self._last_heard = computer.cycles
            frame = Frame.parse(frames[-1], 0.0)
            if frame.is_past(self._max_rpm):
                self._fail(f"a wheel reached {frame.fastest_rpm} rpm, past the cap")
            self.rpm, self.dipole = as_vector(frame.rpm), frame.dipole_a_m2
        elif computer.cycles - self._last_heard > _SILENT_CYCLES:
            cause = why_no_frames(self._unframed, self._wiring["baud"])
            self._fail(cause.replace("adapter", "board"))

    def _fail(self, cause: str) -> None:
        raise RunError(f"the wheel unit on the board's UART {self._wiring['uart']}: {cause}")
