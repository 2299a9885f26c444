"""Mission analysis: orbit design, passes, eclipses, coverage and constellations."""
