"""Onboard time, in whole milliseconds. Only differences ever become floats."""

from flight.compat import Final

TICK_MASK: Final = 0x3FFFFFFF  # MicroPython's `ticks_ms` wraps here, every 12.4 days
LATEST_MS: Final = 4000000000000  # years before the 32-bit seconds of a packet's header overflow


class Clock:
    def __init__(self) -> None:
        self._tick_ms = -1
        self.step_ms = 0  # since the previous cycle
        self.uptime_ms = 0
        self.now_ms = 0  # GPS time, once it is set
        self.is_set = False

    def tick(self, tick_ms: int) -> None:
        self.step_ms = (tick_ms - self._tick_ms) & TICK_MASK if self._tick_ms >= 0 else 0
        self._tick_ms = tick_ms & TICK_MASK
        self.uptime_ms += self.step_ms
        self.now_ms += self.step_ms

    def set(self, gps_ms: int) -> None:
        self.now_ms = gps_ms
        self.is_set = True
