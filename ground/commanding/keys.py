"""Key files: 64 hexadecimal digits, and any comment lines."""

import os
import re
import secrets
from pathlib import Path

from flight.wire.auth import KEY_SIZE
from sim.errors import InputError
from sim.text import plain_spaces, read_text

_HEADING = "# Boresight key, format 1. Whoever holds it can command the cluster."
_LIMIT_BYTES = 2**16


def new_key() -> bytes:
    return secrets.token_bytes(KEY_SIZE)


def write_key(path: Path, key: bytes) -> None:
    """Into a new file, which only its owner can read."""
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except FileExistsError:
        raise InputError(f"{path} exists already, and a key is never overwritten") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    with open(descriptor, "w", encoding="ascii") as file:
        file.write(f"{_HEADING}\n{key.hex()}\n")


def read_key(path: Path) -> bytes:
    """No message quotes the file, since what is nearly a key is nearly a secret."""
    advice = f"a key is {2 * KEY_SIZE} hexadecimal digits, as `boresight keygen` writes"
    digits = ""
    for number, line in enumerate(read_text(path, _LIMIT_BYTES).split("\n"), start=1):
        bare = re.sub(r"#.*|\b0[xX]|[\s:\"']", "", plain_spaces(line))
        if re.search("[^0-9a-fA-F]", bare):
            raise InputError(f"{path}, line {number}: not hexadecimal; {advice}")
        digits += bare
    if len(digits) != 2 * KEY_SIZE:
        raise InputError(f"{path}: holds {len(digits)} digits; {advice}")
    return bytes.fromhex(digits)


def live_key_path(port: int) -> Path:
    """Where a simulation that serves this port keeps its key, for as long as it runs."""
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(cache, "boresight", f"live-{port}.key")
