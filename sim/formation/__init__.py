"""The orbits and the relative motion that a scenario's formation stands for."""
