"""State that outlives a reboot, even one in the middle of a write.

Records alternate between two slots, each with a generation and a CRC, so the last good record is
never the one being overwritten.
"""

import struct
from binascii import crc32

from flight.compat import Final, Message, mypyc_attr
from flight.flags import STORE_FAILED, STORE_LOST
from flight.wire import msgpack

FORMAT_VERSION: Final = 1
_HEADER: Final = ">BIH"  # format version, generation, length of the MessagePack map
_HEADER_SIZE: Final = 7


@mypyc_attr(allow_interpreted_subclasses=True)
class Medium:
    """Two slots and the recorder's pages, here in memory. A board's files may raise OSError."""

    def __init__(self) -> None:
        self.slots = [b"", b""]
        self.pages: dict[int, bytes] = {}

    def read(self, slot: int) -> bytes:
        return self.slots[slot]

    def write(self, slot: int, record: bytes) -> None:
        self.slots[slot] = record

    def read_page(self, slot: int, start: int, size: int) -> bytes:
        return self.pages.get(slot, b"")[start : start + size]

    def write_page(self, slot: int, data: bytes) -> None:
        self.pages[slot] = data

    def extend_page(self, slot: int, data: bytes) -> None:
        self.pages[slot] += data


class Saver:
    """Writes at once; or, if `is_deferred`, leaves that to a board, whose flash stops everything
    else. The board calls `write` between cycles, when it `is_due`."""

    def __init__(self) -> None:
        self.is_deferred = False
        self.is_due = False

    def save(self) -> None:
        self.is_due = True
        if not self.is_deferred:
            self.write()

    def write(self) -> None:
        self.is_due = False


class Store(Saver):
    def __init__(self, medium: Medium) -> None:
        super().__init__()
        self._medium = medium
        self._generation = 0
        self.state: Message = {}
        self.failed = False  # the last save did not reach the medium
        was_written = False
        for slot in range(2):
            try:
                record = medium.read(slot)
                was_written = was_written or len(record) > 0
                self._load(record)
            except (OSError, ValueError):
                pass
        self.was_lost = was_written and self._generation == 0

    def _load(self, record: bytes) -> None:
        if len(record) < _HEADER_SIZE:
            return
        version, generation, length = struct.unpack_from(_HEADER, record)
        data = record[: _HEADER_SIZE + length]
        intact = record.startswith(_sealed(data))
        if intact and version == FORMAT_VERSION and generation > self._generation:
            self.state = msgpack.unpack(data[_HEADER_SIZE:])
            self._generation = generation

    def flags(self) -> int:
        return (STORE_FAILED if self.failed else 0) | (STORE_LOST if self.was_lost else 0)

    def count_boot(self) -> int:
        boots: int = self.state.get("boots", 0) + 1
        self.state["boots"] = boots
        self.save()
        return boots

    def write(self) -> None:
        """Never raises: control matters more than the record."""
        super().write()
        generation = self._generation + 1
        try:
            body = msgpack.pack(self.state)
            header = struct.pack(_HEADER, FORMAT_VERSION, generation, len(body))
            self._medium.write(generation % 2, _sealed(header + body))
        except (OSError, ValueError):
            self.failed = True
        else:
            self._generation = generation
            self.failed = False


def _sealed(data: bytes) -> bytes:
    return data + struct.pack(">I", crc32(data))
