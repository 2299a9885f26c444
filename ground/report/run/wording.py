"""Numbers and lists as the report writes them."""

from collections.abc import Iterable
from itertools import groupby


def arcmin(value: float | None) -> str:
    if value is None:
        return "–"
    return f"{value:.2f}" if value < 100 else f"{value:.0f}" if value < 1e6 else f"{value:.2g}"


def duration(seconds: float) -> str:
    if seconds <= 30_000:
        return f"{seconds:g} s"
    return f"{seconds / 3600:.3g} h" if seconds <= 5 * 86_400 else f"{seconds / 86_400:.3g} days"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def ranges(numbers: Iterable[int]) -> str:
    """Such as "0, 2–5"."""
    stretches = groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])
    ends = ([number for _, number in stretch] for _, stretch in stretches)
    return ", ".join(f"{e[0]}–{e[-1]}" if len(e) > 1 else str(e[0]) for e in ends)
