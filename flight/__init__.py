"""What flies: bytes in and bytes out, on CPython and MicroPython alike."""
