"""A board's life from one reset to the next: main.py, then the REPL, friendly and raw.

Arguments: the folder that is its flash, `raw` to start in the raw REPL, the control pipe's file
number, and NAME=FILE for each wire. A soft reset ends the process, and the emulator starts
another.
"""

# mypy: disable-error-code="attr-defined, import-not-found"

import os
import sys

import peripherals
import pio_and_dma
import vfs

_CTRL_A, _CTRL_B, _CTRL_C, _CTRL_D, _CTRL_E = b"\x01", b"\x02", b"\x03", b"\x04", b"\x05"
_PASTE_WINDOW = 1024
_BANNER = 'MicroPython {}.{}.{}; emulated board\r\nType "help()" for more information.\r\n'


class Repl:
    def __init__(self, machine: peripherals.Machine) -> None:
        self._machine = machine
        self._names: dict[str, object] = {"__name__": "__main__"}
        self._say = sys.stdout.buffer.write

    def live(self, is_raw: bool) -> None:
        if not is_raw and "main.py" in os.listdir():
            with open("main.py") as file:
                self._show(self._execute(file.read(), "main.py", "exec"))
        while self._raw() if is_raw else self._friendly():
            is_raw = not is_raw
        self._say(b"MPY: soft reboot\r\n")
        self._machine.tell("raw" if is_raw else "friendly")

    def _key(self) -> bytes:
        return sys.stdin.buffer.read(1) or sys.exit()

    def _execute(self, source: str | bytes, name: str, mode: str) -> BaseException | None:
        try:
            self._machine.tell("interrupt 3")
            exec(compile(source, name, mode), self._names)
        except SystemExit:
            pass
        except BaseException as error:
            return error
        finally:
            self._machine.tell("interrupt -1")
        return None

    def _show(self, error: BaseException | None) -> None:
        if error is not None:
            sys.print_exception(error, sys.stdout)

    def _friendly(self) -> bool:
        """One line at a time. True on a change to the raw REPL, and false on a soft reset."""
        self._say(_BANNER.format(*sys.implementation.version).encode() + b">>> ")
        line = b""
        while (key := self._key()) != _CTRL_A or line:
            if key == _CTRL_D and not line:
                self._say(b"\r\n")
                return False
            if key in (b"\r", _CTRL_B, _CTRL_C):
                self._say(b"\r\n")
                if key == b"\r" and line:
                    self._show(self._execute(line, "<stdin>", "single"))
                line = b""
                self._say(b">>> ")
            elif key == b"\x7f" and line:
                line = line[:-1]
                self._say(b"\b \b")
            elif b" " <= key < b"\x7f":
                line += key
                self._say(key)
        return True

    def _raw(self) -> bool:
        key, source = _CTRL_A, bytearray()
        while key != _CTRL_B:
            if key == _CTRL_A and source.startswith(_CTRL_E):
                self._run_raw(self._pasted())
            elif key == _CTRL_A:
                self._say(b"raw REPL; CTRL-B to exit\r\n>")
            elif key == _CTRL_D:
                self._say(b"OK")
                if not source:
                    self._say(b"\r\n")
                    return False
                self._run_raw(source)
            if key in (_CTRL_A, _CTRL_C, _CTRL_D):
                source = bytearray()
            else:
                source.extend(key)
            key = self._key()
        return True

    def _pasted(self) -> bytearray:
        """Raw-paste mode: the host may send a window of bytes, and another for each Ctrl-A."""
        self._say(b"R\x01" + _PASTE_WINDOW.to_bytes(2, "little"))
        source = bytearray()
        while (key := self._key()) != _CTRL_D:
            source.extend(key)
            if len(source) % _PASTE_WINDOW == 0:
                self._say(_CTRL_A)
        self._say(_CTRL_D)
        return source

    def _run_raw(self, source: bytearray) -> None:
        error = self._execute(bytes(source), "<stdin>", "exec")
        self._say(_CTRL_D)
        self._show(error)
        self._say(_CTRL_D + b">")


def _boot(flash: str, repl: str, control_fd: str, *wires: str) -> None:
    fds = {wire.split("=")[0]: int(wire.split("=")[1]) for wire in wires}
    machine = peripherals.Machine(open(int(control_fd), "w"), fds)  # noqa: SIM115
    modules: dict[str, object] = sys.modules  # type: ignore[assignment]
    modules["machine"] = machine
    modules["micropython"] = peripherals.Micropython(machine)
    modules["os"] = peripherals.Os()
    modules["rp2"] = pio_and_dma.Rp2(machine)
    modules["time"] = peripherals.Time()
    vfs.umount("/")
    vfs.mount(vfs.VfsPosix(flash), "/")
    os.chdir("/")
    sys.path[:] = ["", ".frozen", "/lib"]
    Repl(machine).live(repl == "raw")


if __name__ == "__main__":
    _boot(*sys.argv[1:])
