"""What the satellite decides: its mode, its health, who leads, and what each command does."""
