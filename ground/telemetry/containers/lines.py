"""Numbered lines from the bytes of a text file, in whatever encoding and line ending."""

import codecs
import io
import re
from collections.abc import Iterator

from sim.text import detect_encoding, plain_spaces

MAX_LINE = 2**22  # characters; a longer line comes in pieces

_HEAD_SIZE = 64
_LINE_END = re.compile("\r{0,2}\n|[\r\x85\u2028\u2029]")


class Lines:
    """Leaves out blank lines and `#` comments. A byte that is not text spoils only its line."""

    def __init__(self) -> None:
        self._head = b""
        self._decoder: codecs.IncrementalDecoder | None = None
        self._unfinished = io.StringIO()  # never searched twice, or a long line would be quadratic
        self._returns = ""  # carriage returns whose line feed may yet come
        self._number = 1

    def feed(self, data: bytes, final: bool = False) -> Iterator[tuple[int, str]]:
        text = self._returns + self._decode(data, final)
        self._returns = "" if final else text[len(text.rstrip("\r")) :][-2:]
        *lines, rest = _LINE_END.split(text.removesuffix(self._returns))
        if lines:
            lines[0] = self._take_unfinished() + lines[0]
        numbered = list(enumerate(lines, self._number))
        self._number += len(lines)
        self._unfinished.write(rest)
        if final or self._unfinished.tell() > MAX_LINE:
            rest = self._take_unfinished()
            cut = len(rest) if final else _between_bytes(rest)
            numbered.append((self._number, rest[:cut]))
            self._unfinished.write(rest[cut:])
        cleaned = ((number, _cleaned(line)) for number, line in numbered)
        return ((number, line) for number, line in cleaned if line and line[0] != "#")

    def _take_unfinished(self) -> str:
        text, self._unfinished = self._unfinished.getvalue(), io.StringIO()
        return text

    def _decode(self, data: bytes, final: bool) -> str:
        if self._decoder is None:
            data = self._head = self._head + data
            if len(data) < _HEAD_SIZE and not final:
                return ""
            encoding = detect_encoding(data[:_HEAD_SIZE]) or ""
            # Digits are the same in UTF-8 and in every code page.
            wide = encoding.startswith(("utf-16", "utf-32"))
            self._decoder = codecs.getincrementaldecoder(encoding if wide else "utf-8")("replace")
        return self._decoder.decode(data, final)


def is_binary(line: str) -> bool:
    """A quick test that spares a file of noise the slow ones."""
    return line.count("\ufffd") > len(line) // 3


def _cleaned(line: str) -> str:
    return line if is_binary(line) else plain_spaces(line).strip(" \t\f\x1a")


def _between_bytes(digits: str) -> int:
    """A place near the end at which a line of hex can be cut."""
    separator = max(digits.rfind(mark, len(digits) // 2) for mark in " ,:")
    return separator + 1 or len(digits) & ~1
