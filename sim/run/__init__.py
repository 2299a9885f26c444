"""A whole run: from a scenario to a folder of results."""

from sim.run.runner import fly
from sim.run.simulation import Simulation

__all__ = ["Simulation", "fly"]
