"""A MAI-400 on a serial port: in the loop, under checkout, and emulated."""
