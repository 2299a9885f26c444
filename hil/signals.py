"""Catches every signal that would end the process, so that a run can end in good order."""

import ctypes
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
    if hasattr(signal, name)
]
_CLOSING_EVENTS = (2, 5, 6)  # of Windows: the console closes, the user logs off, it shuts down
_GRACE_S = 4.5  # of the five that it gives


@contextmanager
def signals_handled_by(handler: Any) -> Iterator[None]:
    with ExitStack() as restoring:
        if sys.platform == "win32":
            kernel32, prototype = ctypes.windll.kernel32, ctypes.WINFUNCTYPE
            restoring.enter_context(closing_as_ctrl_c(kernel32.SetConsoleCtrlHandler, prototype))
        for number in _ENDING_SIGNALS:
            is_under_nohup = number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
            if not is_under_nohup:
                restoring.callback(signal.signal, number, signal.signal(number, handler))
        yield


@contextmanager
def closing_as_ctrl_c(set_handler: Any, prototype: Any) -> Iterator[None]:
    """Windows tells of a closing console in a thread, and ends the process when that returns."""
    has_ended = threading.Event()

    def hold_on(event: int) -> bool:
        if event not in _CLOSING_EVENTS:
            return False
        signal.raise_signal(signal.SIGINT)
        has_ended.wait(_GRACE_S)
        return True

    callback = prototype(ctypes.c_int, ctypes.c_uint)(hold_on)
    set_handler(callback, True)
    try:
        yield
    finally:
        has_ended.set()
        set_handler(callback, False)
