"""Where to point, and how that attitude moves."""
