"""Flies cases on this machine: a process for each, so that none can harm or outgrow another."""

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

Result = TypeVar("Result")

TRIES = 3  # a process may be killed from outside, through no fault of its case


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_locally(
    job: Callable[[int], Result], cases: Iterable[int], workers: int
) -> Generator[tuple[int, Result | None], None, None]:
    """Each case with its result as it ends, or with None if it killed every process it ran in."""
    # An exception at any moment could be swallowed by a finaliser, or cut a process's start in
    # half. So a request to stop is only noted, and acted on in the loop.
    stops: list[int] = []
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    context = _context()  # its processes inherit the deafness to Ctrl-C
    for number in handlers:
        signal.signal(number, lambda got, _: stops.append(got))
    waiting = deque((case, TRIES) for case in cases)
    running: dict[Any, tuple[BaseProcess, int, int]] = {}
    try:
        while waiting or running:
            if stops:
                raise KeyboardInterrupt
            while waiting and len(running) < workers:
                case, tries = waiting.popleft()
                receiver, sender = context.Pipe(duplex=False)
                with sender:
                    process = context.Process(target=_serve, args=(job, case, sender), daemon=True)
                    process.start()
                running[receiver] = process, case, tries
            for receiver in wait(running, timeout=0.1):
                process, case, tries = running.pop(receiver)
                result = _collect(process, receiver)
                if result is None and tries > 1:
                    waiting.appendleft((case, tries - 1))
                else:
                    yield case, result
    finally:
        for process, _, _ in running.values():
            process.kill()
            process.join()
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _context() -> Any:
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    from multiprocessing import forkserver

    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["sim.campaign.case", "pymsis"])  # so that a case starts at once
    # Left alone, the server imports from the working folder: in a checkout, the uncompiled source.
    with _environment(PYTHONSAFEPATH="1", PYTHONPATH=os.pathsep.join(sys.path)):
        forkserver.ensure_running()
    return context


@contextmanager
def _environment(**values: str) -> Iterator[None]:
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            del os.environ[name]
        os.environ.update(before)


def _serve(job: Callable[[int], Result], case: int, sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the campaign to act on
    with suppress(BrokenPipeError):  # the campaign was killed meanwhile
        sender.send(job(case))


def _collect(process: BaseProcess, receiver: Any) -> Any:
    with receiver:
        try:
            return receiver.recv()
        except EOFError:
            return None
        finally:
            process.join()
            process.close()
