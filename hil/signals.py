"""Catches every signal that would end the process, so that a run can end in good order."""

import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
    if hasattr(signal, name)
]


@contextmanager
def signals_handled_by(handler: Any) -> Iterator[None]:
    with ExitStack() as restoring:
        for number in _ENDING_SIGNALS:
            is_under_nohup = number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
            if not is_under_nohup:
                restoring.callback(signal.signal, number, signal.signal(number, handler))
        yield
