"""The raw bytes in one direction, on disk as soon as they pass."""

from io import BytesIO
from pathlib import Path
from typing import BinaryIO


class Capture:
    """Until it is given a file it keeps them in memory. `write` never raises: see `problem`."""

    def __init__(self) -> None:
        self._early = BytesIO()
        self._file: BinaryIO = self._early
        self.problem = ""

    def save_as(self, path: Path) -> None:
        self._file = path.open("wb", buffering=0)
        self.write(self._early.getvalue())

    def write(self, data: bytes) -> None:
        try:
            self._file.write(data)
        except OSError as error:  # a full disk must not keep the wheels from being stopped
            self.problem = f"cannot write {self._file.name}: {error.strerror}"

    def close(self) -> None:
        self._file.close()
