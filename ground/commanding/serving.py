"""Tells the operator how to reach a live run, and lends its key to `boresight command`."""

import sys

from ground.commanding.address import Address
from ground.commanding.keys import live_key_path, write_key
from sim.attachment import Attachment
from sim.errors import InputError
from sim.loop.cluster import Cluster


class Invitation(Attachment):
    """`key` is None when the operator has a key file of their own."""

    def __init__(self, address: Address, key: bytes | None) -> None:
        self._address = address
        self._key = key
        self._path = live_key_path(address.port)

    def attach(self, cluster: Cluster) -> None:
        if self._key is not None:
            try:
                self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._path.unlink(missing_ok=True)  # left by a run that was killed
            except OSError as error:
                self._key = None
                raise InputError(
                    f"cannot keep this run's key in {self._path.parent}: {error.strerror}; "
                    "give --key FILE"
                ) from None
            write_key(self._path, self._key)
        link = f"udp://{self._address}"
        key_option = " --key FILE" if self._key is None else ""
        print(
            f"Serving on {link}\n"
            f"  boresight monitor {link}\n"
            f"  boresight command target 48.1N 11.6E --to {link}{key_option}",
            file=sys.stderr,
            flush=True,
        )

    def close(self) -> None:
        if self._key is not None:
            self._path.unlink(missing_ok=True)
