"""Telemetry is not signed, so its text must never reach a terminal as control codes."""


def printable(value: object) -> str:
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(value))
