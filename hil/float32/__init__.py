"""Flies the flight code with a board's 32-bit floats, while the simulation keeps 64.

fly(scenario, attachments=[SinglePrecision()])
"""

from hil.float32.computer import SinglePrecision
from hil.float32.loader import load

__all__ = ["SinglePrecision", "load"]
