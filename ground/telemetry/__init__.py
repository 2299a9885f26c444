"""Telemetry as data frames: `read_telemetry` for files that fit in memory, else `Recording`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ground.telemetry.recording import Recording, Telemetry, read_telemetry

__all__ = ["Recording", "Telemetry", "read_telemetry"]


def __getattr__(name: str) -> Any:
    """Imports polars only when it is needed, which it is not for the live view."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from ground.telemetry import recording

    return getattr(recording, name)
