"""Frees the heap of the dictionary's descriptions, which only the ground reads."""

import sys

from flight.compat import Any, Final
from flight.wire.definition import Packet

_UNREAD: Final = ("BIT_FIELDS", "DESCRIPTIONS", "WHEEL_STATES", "flags")


def drop_prose() -> None:
    """Call it before the flight code is imported. A module keeps every constant in its source
    alive, so each of the two is replaced by a class with the same names.
    """
    __import__("flight.wire.dictionary")
    for parent, name in (("flight", "flags"), ("flight.wire", "dictionary")):
        module = sys.modules[f"{parent}.{name}"]
        names = {key: value for key, value in module.__dict__.items() if key not in _UNREAD}
        for value in names.values():
            if isinstance(value, Packet):
                value.meaning, value.fields = "", []
        stand_in: Any = type("Names", (), names)
        sys.modules[f"{parent}.{name}"] = stand_in
        setattr(sys.modules[parent], name, stand_in)
