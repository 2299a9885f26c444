import errno
import os

import pytest

from hil.serial_port import SerialPort
from hil.terminal import Terminal
from sim.errors import InputError, RunError


def test_every_byte_passes_unchanged_both_ways():
    with Terminal() as terminal, SerialPort(terminal.path) as port:
        for write, read in ((terminal.write, port.read), (port.write, terminal.read)):
            write(bytes(range(256)))
            heard = b""
            while len(heard) < 256 and (data := read(10)):
                heard += data
            assert heard == bytes(range(256))


def test_a_missing_port_is_bad_input(boresight, tmp_path):
    for command in ("wheel", "check"):
        errors = boresight("hil", command, "--port", tmp_path / "ttyUSB0", status=2).stderr
        assert "no such port" in errors and "Ports present" in errors
    assert not list(tmp_path.iterdir())


def test_a_busy_port_is_refused():
    with Terminal() as terminal, SerialPort(terminal.path), pytest.raises(InputError, match="busy"):
        SerialPort(terminal.path)


def test_no_permission_names_the_remedy(monkeypatch):
    def refuse(*arguments):  # file modes would not stop a test that runs as root
        raise PermissionError(errno.EACCES, "Permission denied")

    with Terminal() as terminal, monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        with pytest.raises(InputError, match=r"no permission.*dialout"):
            SerialPort(terminal.path)


def test_a_file_is_not_a_port_and_is_left_alone(tmp_path):
    (path := tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not a serial port"):
        SerialPort(str(path))
    assert path.read_text() == "mine"


def test_an_unplugged_port_fails_both_ways():
    with Terminal() as terminal:
        port = SerialPort(terminal.path)
    with port:
        for use in (port.read, lambda: port.write(b"x")):
            with pytest.raises(RunError, match="unplugged"):
                use()
