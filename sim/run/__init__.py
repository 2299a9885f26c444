"""A whole run: from a scenario to a folder of results."""

from sim.run.runner import fly

__all__ = ["fly"]
