"""What the text containers of radio frames share."""

from collections.abc import Iterable

from ground.telemetry.containers.lines import Lines
from ground.telemetry.containers.reader import UNTIMED, Received, Skip, SkipLog
from ground.telemetry.containers.unwrap import SortingUnwrapper, Unwrapper
from sim.astro.timescales import parse_utc
from sim.errors import InputError


class TextReader:
    name: str

    def __init__(self) -> None:
        self.skipped = SkipLog()
        self._lines = Lines()
        self._untimed = Unwrapper(self.skipped, "line")
        self._timed = SortingUnwrapper(self.skipped, "line")

    def feed(self, data: bytes) -> list[Received]:
        return self._read(self._lines.feed(data))

    def flush(self) -> list[Received]:
        packets = self._read(self._lines.feed(b"", final=True)) + self._finish()
        packets += self._untimed.flush() + self._timed.flush()
        self.skipped.places.sort()
        return packets

    def _read(self, lines: Iterable[tuple[int, str]]) -> list[Received]:
        return [packet for number, line in lines for packet in self._read_line(number, line)]

    def _read_line(self, number: int, line: str) -> list[Received]:
        raise NotImplementedError

    def _finish(self) -> list[Received]:
        """Reads a last frame that the file cuts short."""
        return []

    def _unwrap(self, number: int, frame: bytes, received_ms: int | None = None) -> list[Received]:
        unwrapper = self._untimed if received_ms is None else self._timed
        return unwrapper.add(frame, received_ms, number)

    def _time(self, number: int, text: str) -> int | None:
        try:
            return round(parse_utc(text[:60]).timestamp() * 1000)
        except InputError:
            self._skip(number, text, UNTIMED)
            return None

    def _skip(self, number: int, text: str, reason: str) -> None:
        self.skipped.add(Skip("line", number, len(text), reason))
