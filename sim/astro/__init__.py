"""Orbit mathematics on arrays: time scales, frames, elements and orbit files."""
