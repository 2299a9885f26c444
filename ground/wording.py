"""Values as every table and page writes them."""

from collections.abc import Iterable
from itertools import groupby


def number(value: float | None, decimals: int = 1, per: float = 1.0) -> str:
    return "–" if value is None else f"{value / per:z.{decimals}f}"


def amount(value: float) -> str:
    """To about three figures, and never with an exponent."""
    return f"{value:,.{2 if value < 10 else 1 if value < 100 else 0}f}"


def distance(metres: float) -> str:
    size = abs(metres)
    if size < 1000:
        return f"{metres:.{2 if size < 10 else 0}f} m"
    return f"{metres / 1e3:.{1 if size < 1e5 else 0}f} km"


def place(lat_deg: float, lon_deg: float) -> str:
    lon_deg = (lon_deg + 180) % 360 - 180
    north, east = "NS"[int(lat_deg < 0)], "EW"[int(lon_deg < 0)]
    return f"{abs(lat_deg):.1f}° {north}, {abs(lon_deg):.1f}° {east}"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def ranges(numbers: Iterable[int]) -> str:
    """Such as "0, 2–5"."""
    stretches = groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])
    ends = ([number for _, number in stretch] for _, stretch in stretches)
    return ", ".join(f"{e[0]}–{e[-1]}" if len(e) > 1 else str(e[0]) for e in ends)


def printable(value: object) -> str:
    """Telemetry is not signed, so its text must never reach a terminal as control codes."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(value))


def time_unit(duration_s: float) -> tuple[str, int]:
    if duration_s <= 30_000:
        return "s", 1
    return ("h", 3600) if duration_s <= 5 * 86_400 else ("days", 86_400)
