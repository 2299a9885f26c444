"""Wraps a command for a TNC: an AX.25 UI frame, in KISS."""

import re
from typing import NamedTuple

from sim.errors import InputError

MAX_DIGIPEATERS = 8

_CALLSIGN = re.compile(r"([A-Z0-9]{1,6})(?:-(1[0-5]|[0-9]))?")
_UI_WITH_NO_LAYER_3 = b"\x03\xf0"
_COMMAND_BIT, _RESERVED_BITS, _LAST_ADDRESS = 0x80, 0x60, 0x01


class Route(NamedTuple):
    tnc_port: int = 0
    ax25_header: bytes = b""

    def wrap(self, packet: bytes) -> bytes:
        frame = bytes([self.tnc_port << 4]) + self.ax25_header + packet  # port 12 needs escaping
        return b"\xc0" + frame.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"


def parse_route(tnc_port: int, callsigns: str | None, via: str | None) -> Route:
    """From FROM:TO, such as N0CALL-7:SAT1, and a path such as WIDE1-1,ARISS."""
    path = (via or "").replace(",", " ").split()
    if not callsigns:
        if path:
            raise InputError("--via needs --callsigns FROM:TO")
        return Route(tnc_port)
    if len(path) > MAX_DIGIPEATERS:
        raise InputError(f"--via names {len(path)} digipeaters, and AX.25 allows {MAX_DIGIPEATERS}")
    source, _, destination = callsigns.partition(":")
    advice = "--callsigns takes FROM:TO, such as N0CALL-7:SAT1"
    header = _address(destination, advice)
    header[-1] |= _COMMAND_BIT
    header += _address(source, advice)
    for digipeater in path:
        header += _address(digipeater, "--via takes callsigns, such as WIDE1-1,ARISS")
    header[-1] |= _LAST_ADDRESS
    return Route(tnc_port, bytes(header) + _UI_WITH_NO_LAYER_3)


def _address(callsign: str, advice: str) -> bytearray:
    match = _CALLSIGN.fullmatch(callsign.strip().upper())
    if not match:
        raise InputError(f"{advice}: up to six letters and digits each, and an SSID up to 15")
    ssid = _RESERVED_BITS | int(match[2] or 0) << 1
    return bytearray([*(ord(letter) << 1 for letter in match[1].ljust(6)), ssid])
