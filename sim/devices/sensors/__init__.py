"""The sensors, which share one port. Each mirrors a driver in `flight/drivers/sensors`."""
