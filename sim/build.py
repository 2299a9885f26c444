"""How this copy was installed."""

from flight.wire.codec import IS_COMPILED


def is_compiled() -> bool:
    return IS_COMPILED
