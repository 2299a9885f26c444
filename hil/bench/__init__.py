"""What the flight cycle costs on each runtime, replayed from the bytes of a simulated flight."""
