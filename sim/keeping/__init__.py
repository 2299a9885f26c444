"""Formation keeping in a run: its devices, and its scores."""
