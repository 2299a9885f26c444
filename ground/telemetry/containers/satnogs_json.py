"""The SatNOGS API's JSON: every object that has a `frame` in hex, with its `timestamp`.

The text is scanned, not parsed, so that it may be of any size, cut short, or many pages in a row.
"""

import re

from ground.telemetry.containers.lines import is_binary
from ground.telemetry.containers.reader import Received, Skip
from ground.telemetry.containers.text import TextReader
from sim.errors import InputError

MAX_DEPTH = 100

_OPENING = re.compile(r'[\[{]\s*(?:["\[\]{}]|$)')
_TOKEN = re.compile(r'"(?P<text>(?:[^"\\]++|\\.)*+)(?P<closed>"?)|[\[\]{}:,]')
_LONGEST_CUT = 2**17  # of a string that goes on in the next piece of a very long line

Record = dict[str, tuple[int, str]]  # by key: the line and the value


class SatnogsJsonReader(TextReader):
    name = "SatNOGS JSON"

    def __init__(self) -> None:
        super().__init__()
        self._open: list[Record] = []  # lists and objects, outermost first
        self._text = self._key = ""
        self._cut = (0, "")
        self._frameless = Skip("line", 1, 0, "JSON with no `frame`")
        self._has_frames = False

    def _read_line(self, number: int, line: str) -> list[Received]:
        if is_binary(line) or not (self._open or _OPENING.match(line)):
            self._skip(number, line, "not JSON")
            return []
        self._frameless = self._frameless._replace(size=self._frameless.size + len(line))
        if self._cut[0] == number:
            line, self._cut = self._cut[1] + line, (0, "")
        packets = []
        for token in _TOKEN.finditer(line):
            mark = token[0][0]
            key, self._key = self._key, self._text.lower() if mark == ":" else ""
            if mark in "[{":
                self._descend(number)
            elif mark in "]}":
                packets += self._close()
            elif mark == '"' and not token["closed"]:
                self._key, self._cut = key, (number, token[0][:_LONGEST_CUT])
            elif mark == '"':
                self._text = token["text"]
                if self._open and key in ("frame", "timestamp"):
                    self._open[-1][key] = number, self._text
        return packets

    def _descend(self, number: int) -> None:
        self._open.append({})
        if len(self._open) > MAX_DEPTH:
            if not self.skipped.size:
                raise InputError(f"line {number}: JSON nested more than {MAX_DEPTH} levels deep")
            self._open.clear()  # this may be no JSON at all, but noise before another container

    def _close(self) -> list[Received]:
        record = self._open.pop() if self._open else {}
        number, digits = record.get("frame", (0, ""))
        if not digits:
            return []
        self._has_frames = True
        try:
            frame = bytes.fromhex(digits)
        except ValueError:
            self._skip(number, digits, "the frame is not hex")
            return []
        received_ms = self._time(*record["timestamp"]) if "timestamp" in record else None
        return self._unwrap(number, frame, received_ms)

    def _finish(self) -> list[Received]:
        if self._open and self._cut[1]:
            self._skip(*self._cut, "the JSON is cut short")
        packets = self._close()
        if self._frameless.size and not self._has_frames:
            self.skipped.add(self._frameless)
        return packets
