"""One radio frame a line, in hex. SatNOGS exports put `YYYY-MM-DD HH:MM:SS|` before it."""

import re

from ground.telemetry.containers.reader import Received
from ground.telemetry.containers.text import TextReader

_SEPARATOR = re.compile("[|,;\t]")  # a spreadsheet saves the bar as one of the others

EXPORT = "SatNOGS export"


class SatnogsReader(TextReader):
    name = "hex frames"

    def _read_line(self, number: int, line: str) -> list[Received]:
        columns = [column.strip(" \"'") for column in _SEPARATOR.split(line, maxsplit=32)]
        columns = [column for column in columns if column]
        if not columns:
            return []
        timed = len(columns) > 1
        try:
            frame = bytes.fromhex(columns[1 if timed else 0])
        except ValueError:
            self._skip(number, line, "not a time and a frame in hex")
            return []
        received_ms = self._time(number, columns[0]) if timed else None
        if received_ms is not None:
            self.name = EXPORT
        return self._unwrap(number, frame, received_ms)
