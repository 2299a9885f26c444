"""Flies the flight code with a board's 32-bit floats, while the simulation keeps 64.

fly(scenario, attachments=[SinglePrecision()])
"""

from hil.float32.computer import SinglePrecision

__all__ = ["SinglePrecision"]
