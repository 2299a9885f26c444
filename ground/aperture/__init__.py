"""The sparse antenna that a close formation makes."""

from ground.aperture.assessment import assess

__all__ = ["assess"]
