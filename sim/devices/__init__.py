"""Simulated devices. Each meets the flight code only as bytes."""
