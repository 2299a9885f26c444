"""Orbits as arrays: frames, elements, formations and orbit files."""
