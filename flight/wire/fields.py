"""Checked reading of a command's fields. A ValueError here becomes the reason for a refusal."""

from flight.clock import LATEST_MS
from flight.compat import Any, Message


def number(message: Message, name: str, low: float, high: float) -> float:
    return checked(message.get(name), name, low, high)


def checked(value: Any, name: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        raise ValueError(f"{name} must be a number")
    result = float(value)
    if not low <= result <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}")
    return result


def gps_ms(message: Message, name: str) -> int:
    value = message.get(name)
    if isinstance(value, bool) or not isinstance(value, int) or not 0 <= value <= LATEST_MS:
        raise ValueError(f"{name} must be whole GPS milliseconds, from 1980-01-06 to 2106")
    return value


def choice(message: Message, name: str, choices: list[str]) -> str:
    value = message.get(name)
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}")
    return value


def numbers(message: Message, name: str, count: int, low: float, high: float) -> list[float]:
    values = message.get(name)
    if not isinstance(values, list) or len(values) != count:
        raise ValueError(f"{name} must be a list of {count} numbers")
    return [checked(value, name, low, high) for value in values]
