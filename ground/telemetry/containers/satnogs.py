"""One radio frame a line, in hex. SatNOGS exports put `YYYY-MM-DD HH:MM:SS|` before it.

The columns may come in any order: the frame is the longest in hex.
"""

import re

from ground.telemetry.containers.reader import Received
from ground.telemetry.containers.text import TextReader

_SEPARATOR = re.compile("[|,;\t]")  # a spreadsheet saves the bar as one of the others
_HEX = re.compile("(?:[0-9A-Fa-f]{2} *+)++")
_DATE = re.compile(r"\d{4}[-/]\d")

EXPORT = "SatNOGS export"


class SatnogsReader(TextReader):
    name = "hex frames"

    def _read_line(self, number: int, line: str) -> list[Received]:
        columns = [column.strip(" \"'") for column in _SEPARATOR.split(line, maxsplit=32)]
        columns = [column for column in columns if column]
        if not columns:
            return []
        digits = max(filter(_HEX.fullmatch, columns), key=len, default="")
        if not digits:
            self._skip(number, line, "not a time and a frame in hex")
            return []
        columns.remove(digits)
        times = [*filter(_DATE.match, columns), *columns]
        received_ms = self._time(number, times[0]) if times else None
        if received_ms is not None:
            self.name = EXPORT
        return self._unwrap(number, bytes.fromhex(digits), received_ms)
