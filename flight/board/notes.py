"""Messages for the next boot, in case this one ends in a reset."""

import os

from flight.compat import Any, Final
from flight.wire import msgpack


class Note:
    def __init__(self, name: str) -> None:
        self.file = name + ".note"

    def leave(self, message: object) -> None:
        with open(self.file, "wb") as file:
            file.write(msgpack.pack(message))

    def read(self) -> Any:
        """None if there is none."""
        try:
            with open(self.file, "rb") as file:
                return msgpack.unpack(file.read())
        except (OSError, ValueError):
            return None

    def remove(self) -> None:
        if self.file in os.listdir():
            os.remove(self.file)


WANTS_REPL: Final = Note("repl")
WHEEL_IN_USE: Final = Note("wheel")  # its wiring, with the bytes that stop it as "stop"
