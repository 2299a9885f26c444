"""What runs the flight code on a board: the only part of `flight` with clocks, pins and files."""
