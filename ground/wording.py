"""Values as every table and page writes them."""


def number(value: float | None, decimals: int = 1, per: float = 1.0) -> str:
    return "–" if value is None else f"{value / per:z.{decimals}f}"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def printable(value: object) -> str:
    """Telemetry is not signed, so its text must never reach a terminal as control codes."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(value))
