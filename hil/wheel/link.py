"""The conversation with a unit: recorded, timed, capped, watched, and ended by a stop."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from flight.constants import CYCLE_S
from flight.drivers.mai400 import commands
from flight.drivers.mai400.framing import FRAME_SIZE, FRAMES
from flight.wire.deframer import Deframer
from hil.capture import Capture
from hil.histogram import Histogram
from hil.serial_port import SerialPort, ports_present
from hil.wheel import diagnosis
from hil.wheel.frame import Frame
from hil.wheel.guard import STOP, Guard, has_stopped
from hil.wheel.ledger import Ledger
from sim.errors import RunError

_FIRST_FRAME_S = 1.5
_SILENCE_S = 2.0
_DROPOUT_S = 2.5 * CYCLE_S
_RESTART_S = 10.0  # the silence allowed after a reset command
_ANSWER_S = 1.5
_STOP_ATTEMPTS = 4
_STOP_REPEAT_S = 0.55
_KEPT_BYTES = 8 * FRAME_SIZE


class WheelLink:
    """Takes over the port. A thread reads it, so that a frame is timed when it arrives.

    Once the link has failed, whatever waits on it or takes from it raises RunError.
    """

    def __init__(self, port: SerialPort, max_rpm: int) -> None:
        self.port = port
        self.guard = Guard(max_rpm)
        self.ledger = Ledger()
        self.deframer = Deframer(FRAMES)
        self.frame_interval = Histogram()
        self.frames = 0
        self.dropouts = 0  # gaps in the frames that the link recovered from
        self._recent: deque[Frame] = deque(maxlen=64)
        self._unread = b""
        self._unframed = b""  # what has come since the last intact frame
        self._received, self._sent = Capture(), Capture()
        self._failure = ""
        self._deadline_s = time.perf_counter() + _FIRST_FRAME_S
        self._restart_ends_s = 0.0
        self._closing = False
        self._changed = threading.Condition()  # guards all of the above
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def record_in(self, folder: Path) -> None:
        with self._changed:
            self._received.save_as(folder / "wheel-rx.bin")
            self._sent.save_as(folder / "wheel-tx.bin")

    def error(self, cause: str) -> RunError:
        return RunError(f"{self.port.name}: {cause}. {ports_present()}")

    def check(self) -> None:
        """Raises RunError if the link or its recording has failed."""
        if problem := self._failure or self._received.problem or self._sent.problem:
            raise RunError(problem)

    def send(self, data: bytes) -> None:
        for command in self.guard.screen(data):
            with self._changed:
                self.ledger.send(command, time.perf_counter())
                if command[2] == commands.CONFIRM_RESET:
                    self._restart_ends_s = time.perf_counter() + _RESTART_S
            self.port.write(command)
            self._sent.write(command)

    def take(self) -> bytes:
        """The bytes since the last call. After a long wait, only the newest."""
        with self._changed:
            self.check()
            data, self._unread = self._unread, b""
            return data

    def latest(self) -> Frame:
        return self._recent[-1] if self._recent else self.frame_after(0.0)

    def frame_after(self, time_s: float) -> Frame:
        """The newest frame, once one has arrived after that time."""
        with self._changed:
            self._wait_for(lambda: bool(self._recent) and self._recent[-1].arrived_s > time_s)
            return self._recent[-1]

    def first_frames(self, count: int) -> list[Frame]:
        with self._changed:
            self._wait_for(lambda: len(self._recent) >= count)
            return list(self._recent)[:count]

    def ask(self, command: bytes) -> Frame:
        """Sends one command. Returns the frame that counts it as accepted, or raises RunError."""
        before = self.latest()
        self.send(command)
        if answer := self._answer(lambda frame: frame.accepted != before.accepted, _ANSWER_S):
            return answer
        raise self.not_accepted(since=before)

    def not_accepted(self, since: Frame) -> RunError:
        return self.error(diagnosis.why_not_accepted(since, self.latest()))

    def stop(self) -> bool:
        """Commands zero speed and zero dipole. True once the unit confirms both. Never raises."""
        with suppress(RunError):
            if self._failure or not self._recent:
                if not diagnosis.is_other_firmware(self._unframed):
                    self.send(STOP * _STOP_ATTEMPTS)  # it may hear us, though we cannot hear it
                return False
            is_answer = partial(has_stopped, self.latest())
            for _ in range(_STOP_ATTEMPTS):
                self.send(STOP)
                if self._answer(is_answer, _STOP_REPEAT_S):
                    return True
        return False

    def figures(self) -> dict[str, Any]:
        ledger = self.ledger
        return {
            "port": self.port.name,
            "max_rpm": self.guard.max_rpm,
            "frames": self.frames,
            "damaged_frames": self.deframer.damaged,
            "skipped_bytes": self.deframer.skipped,
            "dropouts": self.dropouts,
            "commands": ledger.sent,
            "commands_accepted": ledger.accepted,
            "commands_rejected": ledger.rejected,
            "commands_garbled": ledger.garbled,
            "commands_capped": self.guard.capped,
            "commands_blocked": self.guard.blocked,
        }

    def close(self) -> None:
        self._closing = True
        self._reader.join()
        for part in (self.port, self._received, self._sent):
            part.close()

    def _answer(self, is_answer: Callable[[Frame], bool], timeout_s: float) -> Frame | None:
        frame, deadline_s = self.latest(), time.perf_counter() + timeout_s
        while not is_answer(frame):
            if frame.arrived_s > deadline_s:
                return None
            frame = self.frame_after(frame.arrived_s)
        return frame

    def _wait_for(self, has_happened: Callable[[], bool]) -> None:
        while not has_happened():
            if self._failure:
                raise RunError(self._failure)
            self._changed.wait(CYCLE_S)

    def _read(self) -> None:
        try:
            while not self._closing:
                # Judged from before the read, a stall of this process is not the unit's silence.
                is_late = time.perf_counter() > max(self._deadline_s, self._restart_ends_s)
                data = self.port.read(CYCLE_S / 5)
                with self._changed:
                    if not self._hear(data, time.perf_counter()) and is_late:
                        raise self.error(self._why_silent())
        except RunError as error:
            with self._changed:
                self._failure = str(error)
                self._changed.notify_all()

    def _why_silent(self) -> str:
        if self.frames:
            return diagnosis.why_frames_stopped(self._unframed)
        return diagnosis.why_no_frames(self._unframed, self.port.baud)

    def _hear(self, data: bytes, now_s: float) -> bool:
        self._received.write(data)
        self._unread = (self._unread + data)[-_KEPT_BYTES:]
        self._unframed = (self._unframed + data)[-_KEPT_BYTES:]
        frames = [Frame.parse(frame, now_s) for frame in self.deframer.feed(data)]
        for frame in frames:
            if self._recent:
                interval_s = now_s - self._recent[-1].arrived_s
                self.frame_interval.add(interval_s)
                self.dropouts += frame.lost_since(self._recent[-1]) > 0 or interval_s > _DROPOUT_S
            self.frames += 1
            self._recent.append(frame)
            self.ledger.hear(frame)
            self._unframed = b""
            self._deadline_s = now_s + _SILENCE_S
            self._changed.notify_all()
        return bool(frames)
