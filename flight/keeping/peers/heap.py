"""For satellite 0, which leads moves as well as keeping its place, and so has the least heap."""

import gc

from flight.compat import Any, Final

_ROOMY_BYTES: Final = 98304
_GARBAGE_BYTES: Final = 8192


def collect_early() -> None:
    """If a cycle's garbage can fill the free heap, what survives it leaves no room for a packet."""
    collector: Any = gc
    if hasattr(collector, "mem_free"):  # only MicroPython has it
        collector.collect()
        if collector.mem_free() < _ROOMY_BYTES:
            collector.threshold(_GARBAGE_BYTES)
