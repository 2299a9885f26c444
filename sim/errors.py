"""The two ways a command can fail. Each message is written for the user."""

from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["InputError", "RunError"]


class InputError(ValueError):
    """The user's input cannot be used. The command line exits with status 2."""


class RunError(RuntimeError):
    """Good input, but the job could not be finished. The command line exits with status 1."""


@contextmanager
def located(place: str, separator: str = ": ") -> Iterator[None]:
    """Starts the message of any InputError raised inside with the place."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}{separator}{error}") from None


def within(what: str, value: float, low: float, high: float) -> float:
    if not low <= value <= high:  # true of NaN too
        raise InputError(f"{what} must be from {low:g} to {high:g}, not {value:g}")
    return value
