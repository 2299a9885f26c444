"""Stops a wheel unit that a reset left running. main.py calls this before it loads the rest."""

from flight.board.lines import Wire, drain
from flight.board.notes import WHEEL_IN_USE
from flight.board.wiring import open_wire


def send_stop(wheel: Wire, commands: bytes) -> None:
    wheel.send(commands * 2)  # twice, in case noise spoils one
    drain(wheel)  # a write to flash would hold it up
    WHEEL_IN_USE.remove()


def stop_wheels() -> None:
    if note := WHEEL_IN_USE.read():
        wheel = open_wire(note)
        send_stop(wheel, note.get("stop", b""))
        wheel.close()
