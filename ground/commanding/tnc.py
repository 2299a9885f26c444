"""Wraps a command for a TNC: an AX.25 UI frame, in KISS."""

from typing import NamedTuple

from flight.wire import slip
from sim.ax25 import ui_header
from sim.errors import InputError

MAX_DIGIPEATERS = 8


class Route(NamedTuple):
    tnc_port: int = 0
    ax25_header: bytes = b""

    def wrap(self, packet: bytes) -> bytes:
        return slip.wrap(bytes([self.tnc_port << 4]) + self.ax25_header + packet)


def parse_route(tnc_port: int, callsigns: str | None, via: str | None) -> Route:
    """From FROM:TO, such as N0CALL-7:SAT1, and a path such as WIDE1-1,ARISS."""
    path = (via or "").replace(",", " ").split()
    if not callsigns:
        if path:
            raise InputError("--via needs --callsigns FROM:TO")
        return Route(tnc_port)
    if len(path) > MAX_DIGIPEATERS:
        raise InputError(f"--via names {len(path)} digipeaters, and AX.25 allows {MAX_DIGIPEATERS}")
    return Route(tnc_port, ui_header(callsigns, path, "--callsigns takes"))
