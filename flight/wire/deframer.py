"""Finds frames in a byte stream, on every link."""

from flight.compat import mypyc_attr


@mypyc_attr(allow_interpreted_subclasses=True)
class Framing:
    """How to recognise one kind of frame."""

    def __init__(self, sync: bytes, header_size: int) -> None:
        self.sync = sync  # empty if a frame may start with any byte
        self.header_size = header_size  # bytes that `size` may look at

    def size(self, data: bytes, start: int) -> int:
        """The length of the frame whose sync is at `start`, or 0 if that is no header."""
        raise NotImplementedError

    def intact(self, frame: bytes) -> bool:
        raise NotImplementedError


class Deframer:
    """Gives the same frames however the stream is cut, and holds back less than one frame.

    A false start costs one byte, so a damaged frame never takes the next one with it.
    """

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        self._pending = b""
        self.offset = 0  # in the stream, of the first byte not yet accounted for
        self.skipped = 0  # bytes that belonged to no intact frame
        self.damaged = 0  # frames with a good header and a bad checksum
        # Set this to a list to learn the (offset, length) of each skipped stretch.
        self.gaps: list[tuple[int, int]] | None = None

    def feed(self, data: bytes) -> list[bytes]:
        return self._scan(self._pending + data if self._pending else data, False)

    def flush(self) -> list[bytes]:
        """At the end of a stream: gives up on unfinished frames, and looks inside them."""
        return self._scan(self._pending, True)

    def _scan(self, data: bytes, final: bool) -> list[bytes]:
        framing = self._framing
        frames: list[bytes] | None = None  # made only if there is more to it than one frame
        end = len(data)
        start = 0  # where a frame may begin
        done = 0  # the end of the last frame
        first = framing.sync[0] if framing.sync else -1
        while start < end:
            if data[start] != first and first >= 0:
                found = data.find(framing.sync[:1], start)
                start = found if found >= 0 else end
                continue
            size = framing.header_size
            if start + size <= end:
                size = framing.size(data, start)
            if start + size > end:
                if not final:
                    break
            elif size:
                frame = data if size == end else data[start : start + size]
                if framing.intact(frame):
                    if size == end:  # as it usually is
                        self._pending = b""
                        self.offset += size
                        return [frame]
                    self._skip(start - done)
                    frames = frames or []
                    frames.append(frame)
                    self.offset += size
                    start = done = start + size
                    continue
                self.damaged += 1
            start += 1
        self._skip(start - done)
        self._pending = data[start:] if start < end else b""
        return frames or []

    def _skip(self, count: int) -> None:
        if count:
            if self.gaps is not None:
                self.gaps.append((self.offset, count))
            self.skipped += count
            self.offset += count
