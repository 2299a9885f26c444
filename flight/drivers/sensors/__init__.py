"""The sensors, which share one port. Each module here has a `Driver`."""
