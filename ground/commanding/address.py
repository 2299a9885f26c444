"""Network addresses, as people type them."""

import ipaddress
import re
from typing import NamedTuple

from sim.errors import InputError

_ADDRESS = re.compile(
    r"(?:(?:\[(?P<v6>[0-9a-f:.]+)\]|(?P<host>(?:[\w-]{1,63}\.?)*+)):)?(?P<port>\d{1,5})/?",
    re.ASCII | re.IGNORECASE,
)


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"


def is_address(text: str) -> bool:
    return _ADDRESS.fullmatch(text) is not None


def parse_address(text: str) -> Address:
    """[HOST:]PORT. With no host, it is this machine's loopback."""
    match = _ADDRESS.fullmatch(text.strip())
    if not match or int(match["port"]) > 65535:
        raise InputError(f"{text[:80]!r} is not [HOST:]PORT, with a port up to 65535")
    return Address(match["v6"] or match["host"] or "127.0.0.1", int(match["port"]))
