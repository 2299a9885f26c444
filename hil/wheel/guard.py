"""The last step before the port: nothing passes that could take a wheel beyond the cap."""

import struct

from flight.drivers.mai400 import commands, facts
from flight.drivers.mai400.framing import COMMANDS
from flight.wire.deframer import Deframer
from hil.wheel.frame import Counts, Frame

_TEST_MODE = commands.set_mode(commands.TEST_MODE)
STOP = commands.stop()

_SPINS_NOTHING = (
    facts.DIPOLE_ID,
    commands.SET_TIME,
    commands.SET_ORBIT,
    commands.REQUEST_RESET,
    commands.CONFIRM_RESET,
)


def asked_rpm(command: bytes) -> Counts:
    x, y, z, *_ = struct.unpack_from("<" + facts.WHEEL_SPEED_PAYLOAD, command, 3)
    return (x, y, z)


def has_stopped(before: Frame, frame: Frame) -> bool:
    """Whether the unit has taken in a STOP between these two."""
    is_news = (frame.accepted - before.accepted) & 0xFFFF >= len(STOP) // commands.SIZE
    is_zero = is_news and not any(frame.commanded_rpm + frame.dipole_counts)
    return is_zero and (frame.mode, frame.last_command) == (commands.TEST_MODE, facts.DIPOLE_ID)


class Guard:
    """Caps speed commands, and blocks every mode but 0: in those the unit picks its own speeds."""

    def __init__(self, max_rpm: int) -> None:
        self._deframer = Deframer(COMMANDS)
        self.max_rpm = max_rpm
        self.capped = 0
        self.blocked = 0

    def screen(self, data: bytes) -> list[bytes]:
        """The whole commands in these bytes that may be sent."""
        passed = []
        for command in self._deframer.feed(data):
            kind = command[2]
            if kind == facts.WHEEL_SPEED_ID:
                passed.append(self._within_cap(command))
            elif kind in _SPINS_NOTHING or command == _TEST_MODE:
                passed.append(command)
            else:
                self.blocked += 1
        return passed

    def _within_cap(self, command: bytes) -> bytes:
        asked = asked_rpm(command)
        if max(map(abs, asked)) <= self.max_rpm:
            return command
        self.capped += 1
        return commands.wheel_speed(*(max(-self.max_rpm, min(self.max_rpm, rpm)) for rpm in asked))
