"""The header of an AX.25 UI frame, which an amateur station's packets must carry."""

import re

from sim.errors import InputError

_CALLSIGN = re.compile(r"([A-Z0-9]{1,6})(?:-(1[0-5]|[0-9]))?")
_UI_WITH_NO_LAYER_3 = b"\x03\xf0"
_COMMAND_BIT, _RESERVED_BITS, _LAST_ADDRESS = 0x80, 0x60, 0x01


def ui_header(callsigns: str, path: list[str], advice: str) -> bytes:
    """From FROM:TO, and any digipeaters. `advice` begins the message for a wrong FROM or TO."""
    source, _, destination = callsigns.partition(":")
    advice += " FROM:TO, such as N0CALL-7:SAT1"
    header = _address(destination, advice)
    header[-1] |= _COMMAND_BIT
    header += _address(source, advice)
    for digipeater in path:
        header += _address(digipeater, "--via takes callsigns, such as WIDE1-1,ARISS")
    header[-1] |= _LAST_ADDRESS
    return bytes(header) + _UI_WITH_NO_LAYER_3


def _address(callsign: str, advice: str) -> bytearray:
    match = _CALLSIGN.fullmatch(callsign.strip().upper())
    if not match:
        raise InputError(f"{advice}: up to six letters and digits each, and an SSID up to 15")
    ssid = _RESERVED_BITS | int(match[2] or 0) << 1
    return bytearray([*(ord(letter) << 1 for letter in match[1].ljust(6)), ssid])
