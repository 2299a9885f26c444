"""An I2C or SPI part, behind a port like any other.

A driver writes requests to the port. Whoever runs the flight code carries them out just before the
next cycle, and delivers what was read, back to back; or nothing, if the part did not answer. So a
driver never waits, and knows neither the kind of bus nor the part's address.
"""

from flight.compat import Final, mypyc_attr

WRITE: Final = 0
READ: Final = 1
_DRAIN: Final = 2


def write(register: int, data: bytes) -> bytes:
    return bytes([WRITE, register, len(data)]) + data


def read(register: int, count: int) -> bytes:
    return bytes([READ, register, count])


def drain(register: int, size: int, most: int, level_register: int, level_bits: int) -> bytes:
    """Reads as many records as a FIFO holds, by a little-endian count in two registers."""
    return bytes([_DRAIN, register, size, most, level_register, level_bits])


@mypyc_attr(allow_interpreted_subclasses=True)
class Registers:
    """One part on a bus. Both methods raise OSError if it does not answer."""

    def read(self, register: int, count: int) -> bytes:
        raise NotImplementedError

    def write(self, register: int, data: bytes) -> None:
        raise NotImplementedError


def transact(requests: bytes, part: Registers) -> bytes:
    answers = []
    at = 0
    try:
        while at + 3 <= len(requests):
            kind, register, count = requests[at], requests[at + 1], requests[at + 2]
            at += 3
            if kind == READ:
                answers.append(part.read(register, count))
            elif kind == WRITE:
                part.write(register, requests[at : at + count])
                at += count
            else:
                level = part.read(requests[at + 1], 2)
                waiting = (level[0] | level[1] << 8) & (1 << requests[at + 2]) - 1
                for _ in range(min(waiting, requests[at])):
                    answers.append(part.read(register, count))
                at += 3
    except OSError:
        return b""
    return b"".join(answers)
