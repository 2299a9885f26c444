"""Wraps a command for a TNC: an AX.25 UI frame, in KISS."""

import re

from sim.errors import InputError

_CALLSIGN = re.compile(r"([A-Z0-9]{1,6})(?:-(1[0-5]|[0-9]))?")
_UI_WITH_NO_LAYER_3 = b"\x03\xf0"
_COMMAND_BIT, _RESERVED_BITS, _LAST_ADDRESS = 0x80, 0x60, 0x01


def kiss_frame(frame: bytes) -> bytes:
    escaped = frame.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc")
    return b"\xc0\x00" + escaped + b"\xc0"


def ui_header(callsigns: str) -> bytes:
    """From FROM:TO, such as N0CALL-7:SAT1."""
    source, _, destination = callsigns.upper().partition(":")
    addresses = _address(destination, _COMMAND_BIT) + _address(source, _LAST_ADDRESS)
    return addresses + _UI_WITH_NO_LAYER_3


def _address(callsign: str, bits: int) -> bytes:
    match = _CALLSIGN.fullmatch(callsign.strip())
    if not match:
        raise InputError(
            "--callsigns takes FROM:TO, such as N0CALL-7:SAT1: "
            "up to six letters and digits each, and an SSID up to 15"
        )
    ssid = _RESERVED_BITS | int(match[2] or 0) << 1 | bits
    return bytes([*(ord(letter) << 1 for letter in match[1].ljust(6)), ssid])
