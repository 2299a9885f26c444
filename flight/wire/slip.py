"""SLIP, the framing of NSP and of KISS: C0 at both ends, and never inside."""

from flight.compat import Final, mypyc_attr
from flight.wire.deframer import Framing

END: Final[bytes] = b"\xc0"


def wrap(content: bytes) -> bytes:
    return END + content.replace(b"\xdb", b"\xdb\xdd").replace(END, b"\xdb\xdc") + END


def unescape(escaped: bytes) -> bytes:
    return escaped.replace(b"\xdb\xdc", END).replace(b"\xdb\xdd", b"\xdb")


def content_of(frame: bytes) -> bytes:
    return unescape(frame[1:])


@mypyc_attr(allow_interpreted_subclasses=True)
class SlipFraming(Framing):
    """A frame comes without its last C0, which may be the next one's first."""

    def __init__(self, longest: int) -> None:
        super().__init__(END, 2)
        self._longest = longest

    def size(self, data: bytes, start: int) -> int:
        end = data.find(END, start + 1)
        size = end - start if end >= 0 else len(data) - start + 1
        return size if 1 < size <= self._longest else 0

    def intact(self, frame: bytes) -> bool:
        return True
