"""One radio frame a line, in hex. SatNOGS exports put `YYYY-MM-DD HH:MM:SS|` before it."""

import re
from collections.abc import Iterable

from ground.telemetry.containers.ax25 import unwrap
from ground.telemetry.containers.lines import Lines
from ground.telemetry.containers.reader import Received, Skip, SkipLog
from sim.astro.timescales import parse_utc
from sim.errors import InputError

_SEPARATOR = re.compile("[|,;\t]")  # a spreadsheet saves the bar as one of the others

EXPORT = "SatNOGS export"


class SatnogsReader:
    def __init__(self) -> None:
        self.name = "hex frames"
        self.skipped = SkipLog()
        self._lines = Lines()

    def feed(self, data: bytes) -> list[Received]:
        return self._read(self._lines.feed(data))

    def flush(self) -> list[Received]:
        return self._read(self._lines.feed(b"", final=True))

    def _read(self, lines: Iterable[tuple[int, str]]) -> list[Received]:
        return [packet for number, line in lines for packet in self._read_line(number, line)]

    def _read_line(self, number: int, line: str) -> list[Received]:
        columns = [column.strip(" \"'") for column in _SEPARATOR.split(line, maxsplit=32)]
        columns = [column for column in columns if column]
        if not columns:
            return []
        timed = len(columns) > 1
        try:
            frame = bytes.fromhex(columns[1 if timed else 0])
        except ValueError:
            self.skipped.add(Skip("line", number, len(line), "not a time and a frame in hex"))
            return []
        received_ms = self._time(number, columns[0]) if timed else None
        return unwrap(frame, received_ms, "line", number, self.skipped)

    def _time(self, number: int, text: str) -> int | None:
        try:
            when = parse_utc(text[:60])
        except InputError:
            reason = "the reception time is not YYYY-MM-DD HH:MM:SS"
            self.skipped.add(Skip("line", number, len(text), reason))
            return None
        self.name = EXPORT
        return round(when.timestamp() * 1000)
