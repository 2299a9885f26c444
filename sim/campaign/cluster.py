"""Flies cases on a Dask cluster."""

import logging
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any, TypeVar

from sim.campaign.journal import code_fingerprint
from sim.errors import InputError, RunError

Result = TypeVar("Result")

IN_FLIGHT = 2000  # cases handed over at once: enough for any cluster, and flat in memory
_CONNECT_S = 10


def map_on_cluster(
    job: Callable[[int], Result], cases: Iterable[int], address: str, notify: Callable[[str], None]
) -> Generator[tuple[int, Result | None], None, None]:
    """Each case with its result as it ends, or with None if it killed every worker it ran on.

    Dask itself flies a case again when its worker dies.
    """
    dask = _import_dask()
    with _connect(dask, address) as client:
        if not client.nthreads():
            notify(f"no worker has joined yet; start one with: dask worker {address}")
        waiting, finished = iter(cases), dask.as_completed(loop=client.loop)
        running: dict[Any, int] = {}
        while True:
            for case in islice(waiting, IN_FLIGHT - len(running)):
                future = client.submit(run_if_same_code, code_fingerprint(), job, case, pure=False)
                running[future] = case
                finished.add(future)
            if not running:
                return
            future = next(finished)
            try:
                result = future.result()
            except dask.KilledWorker:
                result = None
            except (CancelledError, OSError):
                raise RunError(f"lost the scheduler at {address}") from None
            except Exception as error:
                raise RunError(f"a worker cannot fly cases: {error}") from None
            yield running.pop(future), result


def run_if_same_code(code: str, job: Callable[[int], Result], case: int) -> Result:
    if code != code_fingerprint():
        raise RunError("its flight or simulator code differs from this machine's")
    return job(case)


def _import_dask() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install ".[cluster]"') from None
    # Dask logs tracebacks for failures that also reach us as exceptions.
    for name in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    return distributed


def _connect(dask: Any, address: str) -> Any:
    try:
        # Checked first, because a client that fails on its address hangs as it is dropped.
        _, port = dask.comm.get_address_host_port(address)
    except (ValueError, NotImplementedError):
        port = 0
    if not 0 < port < 2**16:
        raise InputError(f"--scheduler must be like tcp://HOST:8786, not {address!r}")
    try:
        return dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, RuntimeError, TypeError) as error:
        raise RunError(f"cannot reach a Dask scheduler at {address}: {error}") from None
