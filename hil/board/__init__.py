"""The flight code under MicroPython: on a board, on an emulated one, or in local processes."""
