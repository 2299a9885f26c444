"""The lockstep loop: the hot part of the simulator, compiled with the flight code."""
