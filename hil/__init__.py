"""Real time and real ports."""
