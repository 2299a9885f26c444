"""Follows each command to its acknowledgement, which is only a counter in a later frame."""

from collections import deque

from flight.drivers.mai400 import facts
from hil.histogram import Histogram
from hil.wheel.frame import Frame
from hil.wheel.guard import asked_rpm

_PATIENCE_S = 5.0


class Ledger:
    def __init__(self) -> None:
        self._waiting: deque[tuple[float, bytes]] = deque()
        self._previous: Frame | None = None
        self.latency = Histogram()
        self.sent = 0
        self.accepted = 0
        self.rejected = 0
        self.garbled = 0

    def send(self, command: bytes, now_s: float) -> None:
        self._waiting.append((now_s, command))
        self.sent += 1

    def hear(self, frame: Frame) -> None:
        previous, self._previous = self._previous or frame, frame
        accepted = (frame.accepted - previous.accepted) & 0xFFFF
        rejected = (frame.rejected - previous.rejected) & 0xFFFF
        garbled = (frame.garbled - previous.garbled) & 0xFFFF
        if max(accepted, rejected, garbled) >= 0x8000:  # it counts from zero again: a restart
            self._waiting.clear()
            return
        self.accepted += accepted
        self.rejected += rejected
        self.garbled += garbled
        waiting = self._waiting
        for _ in range(min(len(waiting) - accepted, self._overtaken(frame, accepted))):
            waiting.popleft()
        for _ in range(min(len(waiting), accepted)):
            self.latency.add(frame.arrived_s - waiting.popleft()[0])
        for _ in range(min(len(waiting), rejected + garbled)):
            waiting.popleft()
        while waiting and frame.arrived_s - waiting[0][0] > _PATIENCE_S:
            waiting.popleft()

    def _overtaken(self, frame: Frame, accepted: int) -> int:
        """How many commands came to nothing before these, going by the one that the frame echoes.

        By the counters alone, one command lost on the wire would add a cycle to every later figure.
        """
        candidates = list(self._waiting)[accepted - 1 :] if accepted else []
        for lost, (_, command) in enumerate(candidates):
            is_speed = command[2] == facts.WHEEL_SPEED_ID
            if command[2] == frame.last_command and (
                not is_speed or asked_rpm(command) == frame.commanded_rpm
            ):
                return lost
        return 0
