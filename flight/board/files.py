"""What the board keeps in its file system."""

from flight.comms.store import Medium
from flight.compat import Final, Message
from flight.wire import msgpack

SETTINGS: Final = "boresight.cfg"
SETTINGS_VERSION: Final = 1


def read_file(name: str) -> bytes:
    with open(name, "rb") as file:
        return file.read()


def write_file(name: str, data: bytes) -> None:
    with open(name, "wb") as file:
        file.write(data)


def read_settings(name: str = SETTINGS) -> Message:
    settings = msgpack.unpack(read_file(name), msgpack.MAX_CONFIGURATION_SIZE)
    if not isinstance(settings, dict) or settings.get("format_version") != SETTINGS_VERSION:
        raise ValueError("the settings have an unknown format version")
    return settings


class FileMedium(Medium):
    def read(self, slot: int) -> bytes:
        return read_file(f"store{slot}.bin")

    def write(self, slot: int, record: bytes) -> None:
        write_file(f"store{slot}.bin", record)
