"""The entry point, which a bundle's main.py calls."""

import machine
import micropython

from flight.board import link
from flight.board.files import WANTS_REPL, read_settings
from flight.board.lines import Console, Line, Uart
from flight.board.system import sleep_ms
from flight.compat import Final

_DRAIN_MS: Final = 50  # for the last commands to leave the UARTs


def main(standalone: bool) -> None:
    if WANTS_REPL.take():
        return
    settings = read_settings()
    wiring = settings["board"].get("link")
    line: Line = Uart(wiring) if wiring else Console()
    if not wiring:
        micropython.kbd_intr(-1)  # 0x03 is data now; the REPL takes it back when we return
    print(link.BANNER)
    from flight.board.program import Program  # loading takes a while, and a host may be calling

    program = Program(settings, line)
    if standalone:
        program.fly_alone()
    try:
        program.run()
    except KeyboardInterrupt:  # from a console that is not the link
        pass
    print(link.FAREWELL)
    if program.watchdog is not None:  # only a reset stops it
        WANTS_REPL.leave(True)
        sleep_ms(_DRAIN_MS)
        machine.reset()
