"""MicroPython's clocks and heap, which CPython's type stubs lack."""

# mypy: disable-error-code="attr-defined"

import gc
import time

from flight.compat import Any, Callable, Final

GARBAGE_BYTES: Final = 49152  # between collections while code loads, or that would lie all over

ticks_ms: Callable[[], Any] = time.ticks_ms
ticks_us: Callable[[], Any] = time.ticks_us
ticks_add: Callable[[Any, Any], int] = time.ticks_add
ticks_diff: Callable[[Any, Any], int] = time.ticks_diff
sleep_ms: Callable[[int], None] = time.sleep_ms
heap_used: Callable[[], int] = gc.mem_alloc
heap_free: Callable[[], int] = gc.mem_free
collect_after: Callable[[int], Any] = gc.threshold
