"""Puts a bundle on a board, with mpremote."""

import ast
import hashlib
import subprocess
import time
from contextlib import suppress

from flight.board import link
from flight.board.files import SETTINGS
from flight.board.notes import WANTS_REPL
from flight.board.pio_firmware import check_firmware
from flight.compat import Message
from hil.board import tools
from hil.board.bundle import BYTECODE, MAIN, Bundle, arch_name
from hil.board.code import MAIN_MARK
from hil.board.connection import PATIENCE_S, Connection
from hil.board.fit import heap_shortage
from hil.serial_port import SerialPort, ports_present
from sim.errors import InputError, RunError

_RESET_S = 10.0  # for a board to reset, and for its USB port to come back
_TRY_S = 0.25
_MPREMOTE_S = 300
_THUMB = ["armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp"]  # each runs those before it

_SURVEY = f"""
import gc, os, sys
main = open({MAIN!r}).read(64) if {MAIN!r} in os.listdir() else None
block, _, _, _, free = os.statvfs(".")[:5]
def blocks(path):
    if os.stat(path)[0] & 0x4000:
        return sum([blocks(path + "/" + name) for name in os.listdir(path)])
    return (os.stat(path)[6] + block - block // 8) // block
free += sum([blocks(name) for name in ("flight", {SETTINGS!r}) if name in os.listdir()])
gc.collect()
room = block, free * block, gc.mem_free() + gc.mem_alloc()
print((getattr(sys.implementation, "_mpy", 0), sys.implementation.version[:3], main, room))
"""
_CLEAR = f"""
import os
def remove(path):
    if os.stat(path)[0] & 0x4000:
        for name in os.listdir(path):
            remove(path + "/" + name)
        os.rmdir(path)
    else:
        os.remove(path)
for name in ({MAIN!r}, {WANTS_REPL.file!r}, "flight"):
    if name in os.listdir():
        remove(name)
"""
_VERIFY = """
import hashlib
digest = hashlib.sha256()
for name in {names!r}:
    with open(name, "rb") as file:
        digest.update(file.read())
if digest.digest() != {digest!r}:
    raise ValueError("the files were damaged on the way; check the cable, and deploy again")
"""


def deploy_bundle(bundle: Bundle, port: str, force: bool = False) -> Message | None:
    """Replaces the bundle on a board that is at its REPL, and starts it.

    Returns the board's own description, unless its link to a host is on a UART.
    """
    try:
        survey = _mpremote(port, "exec", _SURVEY).strip().rpartition("\n")[2]
        mpy, version, main, room = ast.literal_eval(survey)
    except (SyntaxError, ValueError):
        raise RunError(f"the REPL on {port} gives garbled answers; check the cable") from None
    check_fit(bundle, mpy, ".".join(map(str, version)))
    check_room(bundle, room[0], room[1], room[2], force)
    if main is not None and not main.startswith(MAIN_MARK) and not force:
        raise InputError(
            f"the board has another program's {MAIN}; save it with "
            f"`mpremote connect {port} cp :{MAIN} .`, then add --force"
        )
    _copy(bundle, port)
    with SerialPort(port) as serial:
        if "link" in bundle.settings["board"]:
            serial.write(b"\x04")
            return None
        return Connection(serial, _RESET_S).hello()


def _copy(bundle: Bundle, port: str) -> None:
    """main.py goes first and comes back last, so that a board left half done starts in the REPL."""
    names = [SETTINGS, *(path.relative_to(bundle.folder).as_posix() for path in bundle.modules)]
    digest = hashlib.sha256(b"".join((bundle.folder / name).read_bytes() for name in names))
    _mpremote(
        port,
        *("exec", _CLEAR, "+"),
        *("cp", "-r", "-f", "flight", SETTINGS, ":", "+"),
        *("exec", _VERIFY.format(names=names, digest=digest.digest()), "+"),
        *("cp", MAIN, ":"),
        folder=str(bundle.folder),
    )


def check_fit(bundle: Bundle, mpy: int, version: str) -> None:
    """`mpy` is the board's `sys.implementation._mpy`."""
    board_version, board_arch = (mpy & 0xFF, mpy >> 8 & 3), arch_name(mpy >> 10 & 0xF)
    parts = 1 if bundle.arch == BYTECODE else 2
    if board_version[:parts] != bundle.mpy_version[:parts]:
        theirs, ours = (".".join(map(str, v[:parts])) for v in (board_version, bundle.mpy_version))
        raise InputError(
            f"the board's MicroPython {version} loads .mpy version {theirs if mpy else '5 at most'}"
            f", and the bundle is version {ours}; update the board's firmware, or install the "
            "mpy-cross of its version and build again"
        )
    ports = [line.get("pio", 0) for line in bundle.settings["board"].values() if type(line) is dict]
    try:
        check_firmware(max(ports), tuple(map(int, version.split(".")[:2])))
    except ValueError as error:
        raise InputError(f"{error}, and the board has {version}") from None
    runnable = _THUMB[: _THUMB.index(board_arch)] if board_arch in _THUMB else []
    if bundle.arch not in (BYTECODE, board_arch, *runnable):
        raise InputError(
            f"the bundle holds {bundle.arch} code, which this board cannot run; "
            f"build it with --arch {board_arch}"
        )


def check_room(bundle: Bundle, block: int, flash: int, heap: int, force: bool = False) -> None:
    """`flash` is what will be free once the old bundle has gone. All are in bytes."""
    if (needed := bundle.flash_bytes(block)) > flash:
        raise InputError(
            f"the bundle needs {needed / 1000:.0f} kB of flash, and the board has room for "
            f"{flash / 1000:.0f} kB; nothing on it was changed"
        )
    if (shortage := heap_shortage(bundle.settings, heap, "the board")) and not force:
        raise InputError(f"{shortage}; a Pico 2 has enough. --force tries it all the same")


def reach_repl(port: str) -> None:
    """From Boresight or from any other program. Leaving the watchdog behind takes a reset."""
    tools.mpremote()
    started = time.monotonic()
    deadline = started + PATIENCE_S
    heard = b""
    serial = SerialPort(port)
    try:
        while time.monotonic() < deadline:
            try:
                serial.write(link.EXIT)
                answer = _read_for(serial, _TRY_S)
                if b">>> " in answer:
                    return
                if link.FAREWELL.encode() in answer or link.BANNER.encode() in answer:
                    deadline = started + _RESET_S
                serial.write(b"\x03\x02")
                heard += answer
            except RunError:
                serial.close()
                serial = _reopened(port)
                deadline = started + _RESET_S
    finally:
        serial.close()
    what = "sends bytes, but no MicroPython prompt" if heard else "is silent"
    raise RunError(
        f"{port} {what}: check the cable, and that the board has MicroPython. {ports_present()}"
    )


def _read_for(serial: SerialPort, duration_s: float) -> bytes:
    deadline = time.monotonic() + duration_s
    data = b""
    while (left_s := deadline - time.monotonic()) > 0 and not data.endswith(b">>> "):
        data += serial.read(left_s)
    return data


def _reopened(port: str) -> SerialPort:
    """A board's own USB port vanishes while it resets."""
    deadline = time.monotonic() + 2.5
    while time.monotonic() < deadline:
        time.sleep(_TRY_S)
        with suppress(InputError):
            return SerialPort(port)
    raise RunError(f"{port} has gone; if the board was resetting, try again. {ports_present()}")


def _mpremote(port: str, *commands: str, folder: str | None = None) -> str:
    command = [*tools.mpremote(), "connect", f"port:{port}", *commands]
    try:
        done = subprocess.run(
            command, cwd=folder, capture_output=True, errors="replace", timeout=_MPREMOTE_S
        )
    except subprocess.TimeoutExpired:
        raise RunError(f"mpremote got no further on {port} in {_MPREMOTE_S} s") from None
    if done.returncode:
        cause = (done.stderr.strip() or done.stdout.strip()).rpartition("\n")[2]
        raise RunError(f"mpremote failed on {port}: {cause}")
    return done.stdout
