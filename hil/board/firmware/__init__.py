"""Scripts that MicroPython's Unix port runs, to stand in for a board."""
