"""Drivers for the sensors and the wheel unit."""
