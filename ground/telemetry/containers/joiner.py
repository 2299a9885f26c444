"""Joins packets that span frames.

Nothing says how many bytes at each end of a frame are the radio's own. So every size is tried, and
the packet's CRC judges.
"""

from typing import NamedTuple

from flight.wire.packets import PACKETS
from ground.telemetry.containers.frame import HEADER_SIZES, TRAILER_SIZES, Frame
from ground.telemetry.containers.reader import Received

_LEAST_PAYLOAD = 16  # of any frame but a packet's last; it keeps noise from being slow
_MOST_GUESSES = 200  # for each sender
_MOST_SENDERS = 256


class _Guess(NamedTuple):
    header: int
    trailer: int
    data: bytes  # the packet so far
    shares: tuple[tuple[Frame, int], ...]  # each frame, and the bytes that it gave


class Joiner:
    """Give it frames in the order in which they were sent."""

    def __init__(self) -> None:
        self._guesses: dict[bytes, list[_Guess]] = {}  # by sender

    @property
    def is_waiting(self) -> bool:
        return bool(self._guesses)

    def add(self, frame: Frame) -> list[Received]:
        """The packets that end in this frame and began in another."""
        packets: list[Received] = []
        guesses = []
        for guess in self._guesses.pop(frame.sender, []):
            if not guess.shares[0][0].starts:
                continue  # another guess was right
            if frame.payload == guess.shares[-1][0].payload:
                guesses.append(guess)  # it may be the same frame, from another station
            data = guess.data + frame.payload[guess.header :]
            size = PACKETS.size(data, 0) if len(data) >= PACKETS.header_size else 0
            if 0 < size <= len(data) and PACKETS.intact(data[:size]):
                # A frame that happens to end like a packet's start can give that packet again.
                if (packet := (data[:size], frame.received_ms)) not in packets + frame.packets:
                    packets.append(packet)
                    _claim(_extended(guess, frame, data[:size]))
            elif len(frame.payload) >= _LEAST_PAYLOAD:
                data = data[: len(data) - guess.trailer]
                if len(data) < max(size, PACKETS.header_size):
                    guesses.append(_extended(guess, frame, data))
        if guesses := [*guesses, *_first_guesses(frame)][-_MOST_GUESSES:]:
            self._guesses[frame.sender] = guesses
            if len(self._guesses) > _MOST_SENDERS:
                del self._guesses[next(iter(self._guesses))]
        return packets


def _first_guesses(frame: Frame) -> list[_Guess]:
    if len(frame.payload) < _LEAST_PAYLOAD:
        return []
    return [
        _Guess(header, trailer, data, ((frame, len(data)),))
        for start in frame.starts
        for trailer in TRAILER_SIZES
        if (data := frame.payload[start : len(frame.payload) - trailer])
        for header in HEADER_SIZES
    ]


def _extended(guess: _Guess, frame: Frame, data: bytes) -> _Guess:
    shares = (*guess.shares, (frame, len(data) - len(guess.data)))
    return _Guess(guess.header, guess.trailer, data, shares)


def _claim(guess: _Guess) -> None:
    guess.shares[0][0].starts = []
    for frame, size in guess.shares:
        frame.spare -= size
