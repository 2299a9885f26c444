"""Runs the bundle in the current folder for a host on standard input and output."""

import sys

from flight.board.boot import load
from flight.board.files import read_settings
from flight.board.lines import Line


class Pipes(Line):
    """Standard input does not block, so unlike a console it can be read in bulk."""

    def read(self, timeout_ms: int) -> bytes:
        if not self._is_ready(timeout_ms):
            return b""
        data: bytes = self._source.read()
        if not data:
            sys.exit()
        return data


if __name__ == "__main__":
    load(read_settings(), Pipes(sys.stdin.buffer, sys.stdout.buffer)).run()
