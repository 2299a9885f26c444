"""Keeping with no one leader: the virtual structure, and dodging."""
