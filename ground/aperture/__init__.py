"""The sparse antenna that a close formation makes."""

from ground.aperture.antenna import Antenna
from ground.aperture.assessment import assess
from ground.aperture.beam import Beam

__all__ = ["Antenna", "Beam", "assess"]
