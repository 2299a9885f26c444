"""How this copy was installed."""

from flight.maths import vector


def is_compiled() -> bool:
    return not vector.__file__.endswith(".py")
