"""Vectors and quaternions as float tuples."""
