"""What `gr_satellites --hexdump` prints: GNU Radio's dump of each frame, under a banner."""

import re

from ground.telemetry.containers.reader import Received
from ground.telemetry.containers.text import TextReader

# GNU Radio 3.8 and earlier have the first of each pair of wordings.
_BANNER = re.compile("message debug print pdu verbose|verbose pdu debug print")
_PREAMBLE = re.compile(r"\(|pdu[_ ]length|(?:pdu vector )?contents")
_ROW = re.compile(r"([0-9a-f]{4}):((?:\s+[0-9a-f]{2})+)")


class GrSatellitesReader(TextReader):
    name = "gr-satellites hex dump"

    def __init__(self) -> None:
        super().__init__()
        self._banner_at = 0  # a line, or 0 between frames
        self._frame = bytearray()

    def _read_line(self, number: int, line: str) -> list[Received]:
        line = line.lower()
        is_banner = _BANNER.search(line) is not None
        if is_banner or (self._banner_at and not line.strip("*")):
            packets = self._finish()
            self._banner_at = number if is_banner else 0
            return packets
        if self._banner_at and (row := _ROW.fullmatch(line)):
            data, address = bytes.fromhex("".join(row[2].split())), int(row[1], 16)
            if address < len(self._frame):  # the next frame has lost its banner
                packets = self._finish()
                self._banner_at, self._frame = number, bytearray(data)
                return packets
            self._frame += data
        elif not (self._banner_at and _PREAMBLE.match(line)):
            self._skip(number, line, "not part of a frame's dump")
        return []

    def _finish(self) -> list[Received]:
        frame, self._frame = bytes(self._frame), bytearray()
        return self._unwrap(self._banner_at, frame) if frame else []
