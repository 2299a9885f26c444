"""Numbers and lists as the report writes them."""

from collections.abc import Iterable
from itertools import groupby


def arcmin(value: float | None) -> str:
    if value is None:
        return "–"
    return f"{value:.2f}" if value < 100 else f"{value:.0f}" if value < 1e6 else f"{value:.2g}"


def time_unit(duration_s: float) -> tuple[str, int]:
    if duration_s <= 30_000:
        return "s", 1
    return ("h", 3600) if duration_s <= 5 * 86_400 else ("days", 86_400)


def duration(seconds: float) -> str:
    unit, unit_s = time_unit(seconds)
    return f"{seconds:g} s" if unit == "s" else f"{seconds / unit_s:.3g} {unit}"


def ranges(numbers: Iterable[int]) -> str:
    """Such as "0, 2–5"."""
    stretches = groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])
    ends = ([number for _, number in stretch] for _, stretch in stretches)
    return ", ".join(f"{e[0]}–{e[-1]}" if len(e) > 1 else str(e[0]) for e in ends)
